//! Generates enums, entry points and their gates from gl.xml.
