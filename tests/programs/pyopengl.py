"""Draws and resizes through PyOpenGL, which checks for a GL error after every call."""

from OpenGL import GL, GLUT

LAST_SIZE = (160, 120)


def display():
    width, height = size = GLUT.glutGet(GLUT.GLUT_WINDOW_WIDTH), GLUT.glutGet(GLUT.GLUT_WINDOW_HEIGHT)
    GL.glViewport(0, 0, width, height)
    GL.glColor3f(0, 1, 0)
    GL.glRectf(-1, -1, 1, 1)
    corner = GL.glReadPixels(width - 1, height - 1, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)
    if size == LAST_SIZE and bytes(corner)[:3] == b"\0\xff\0":
        print("resized on", GL.glGetString(GL.GL_RENDERER).decode(), flush=True)
        GLUT.glutLeaveMainLoop()
    GLUT.glutSwapBuffers()
    GLUT.glutReshapeWindow(*LAST_SIZE)
    GLUT.glutPostRedisplay()


GLUT.glutInit()
GLUT.glutInitDisplayMode(GLUT.GLUT_RGBA | GLUT.GLUT_DOUBLE)
GLUT.glutInitWindowSize(64, 48)
GLUT.glutCreateWindow(b"PyOpenGL")
GLUT.glutDisplayFunc(display)
GLUT.glutMainLoop()
