/* Preloaded: while the file that STOPPED_CLOCK names exists, the monotonic clock shows its date. */
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec* time) {
  struct stat file;
  if (clock != CLOCK_MONOTONIC || stat(getenv("STOPPED_CLOCK"), &file) != 0)
    return (int)syscall(SYS_clock_gettime, clock, time);
  *time = file.st_mtim;
  return 0;
}
