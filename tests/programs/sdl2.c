#include <SDL2/SDL.h>

#include "frame.h"

int main(void) {
  if (SDL_Init(SDL_INIT_VIDEO)) return puts(SDL_GetError()), 1;
  SDL_Window *window = SDL_CreateWindow("", 0, 0, FIRST_WIDTH, FIRST_HEIGHT, SDL_WINDOW_OPENGL);
  SDL_GLContext context = SDL_GL_CreateContext(window);
  if (!context) return puts(SDL_GetError()), 1;
  for (int frame = 0, done = 0; !done; frame++) {
    int width, height;
    if (frame == 2) SDL_SetWindowSize(window, LAST_WIDTH, LAST_HEIGHT);
    SDL_PumpEvents();
    SDL_GL_GetDrawableSize(window, &width, &height);
    done = draw_until_resized(width, height);
    SDL_GL_SwapWindow(window);
  }
  SDL_GL_DeleteContext(context);
  SDL_DestroyWindow(window);
  SDL_Quit();
  return 0;
}
