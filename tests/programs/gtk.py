"""Draws in a GtkGLArea, which GTK 4 composes into its window with GL, and resizes it."""

import gi
from OpenGL import GL

gi.require_version("Gtk", "4.0")
from gi.repository import GLib, Gtk  # noqa: E402

LAST_SIZE = (160, 120)


def render(area, _context):
    width, height = size = area.get_width(), area.get_height()
    GL.glClearColor(0, 1, 0, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    corner = GL.glReadPixels(width - 1, height - 1, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
    composed_with_gl = "GL" in window.get_renderer().__gtype__.name
    if size == LAST_SIZE and bytes(corner)[:3] == b"\0\xff\0" and composed_with_gl:
        print("resized on", GL.glGetString(GL.GL_RENDERER).decode(), flush=True)
        GLib.idle_add(window.destroy)
    else:
        GLib.idle_add(area.set_size_request, *LAST_SIZE)
    return True


window = Gtk.Window(child=Gtk.GLArea(width_request=64, height_request=48), decorated=False, resizable=False)
window.set_default_size(64, 48)
window.get_child().connect("render", render)
window.present()
while Gtk.Window.get_toplevels():
    GLib.MainContext.default().iteration(True)
