//! OpenGL's types, enums and commands, and the application's memory.
