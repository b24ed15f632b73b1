#include <GLFW/glfw3.h>

#include "frame.h"

int main(void) {
  if (!glfwInit()) return 1;
  GLFWwindow *window = glfwCreateWindow(FIRST_WIDTH, FIRST_HEIGHT, "", NULL, NULL);
  if (!window) return 1;
  glfwMakeContextCurrent(window);
  for (int frame = 0, done = 0; !done; frame++) {
    int width, height;
    if (frame == 2) glfwSetWindowSize(window, LAST_WIDTH, LAST_HEIGHT);
    glfwPollEvents();
    glfwGetFramebufferSize(window, &width, &height);
    done = draw_until_resized(width, height);
    glfwSwapBuffers(window);
  }
  glfwTerminate();
  return 0;
}
