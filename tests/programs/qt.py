"""Paints in a QOpenGLWidget, which Qt composes into its window with GL, and resizes it."""

import ctypes

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QColor, QPainter
from PyQt6.QtOpenGLWidgets import QOpenGLWidget
from PyQt6.QtWidgets import QApplication

LAST_SIZE = (160, 120)
GREEN = QColor(0, 255, 0)
GL_RENDERER = 0x1F01


class Picture(QOpenGLWidget):
    def paintGL(self):
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), GREEN)
        get_string = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)
        self.renderer = get_string(int(self.context().getProcAddress(b"glGetString")))(GL_RENDERER).decode()

    def check(self):
        frame = self.grabFramebuffer()
        width, height = size = frame.width(), frame.height()
        if size == LAST_SIZE and frame.pixelColor(width - 1, height - 1) == GREEN:
            print("resized on", self.renderer, flush=True)
            self.close()
        self.resize(*LAST_SIZE)


application = QApplication([])
picture = Picture()
picture.frameSwapped.connect(lambda: QTimer.singleShot(0, picture.check))
picture.resize(64, 48)
picture.show()
application.exec()
