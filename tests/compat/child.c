/* Opens the library that it is given, in a thread, and prints what that answers. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

static void* ask(void* name) {
  void* library = dlopen(name, RTLD_NOW);
  if (library == NULL) {
    puts(dlerror());
  } else {
    printf("%d\n", ((int (*)(void))dlsym(library, "answer"))());
  }
  return NULL;
}

int main(int argc, char** argv) {
  pthread_t thread;
  return argc != 2 || pthread_create(&thread, NULL, ask, argv[1]) || pthread_join(thread, NULL);
}
