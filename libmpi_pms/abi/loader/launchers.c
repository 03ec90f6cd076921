/* For pms-with: a process that is another MPI's launcher turns into pmsrun before it has begun.
 *
 * So it does not matter by which name or path it was started, or by what. A script of such a name
 * runs as it is, and the launcher that it calls is replaced.
 */
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "exec.h"
#include "libraries.h"

#pragma weak getauxval /* Since glibc 2.16. */

static const char* const launchers[] = {
    "mpiexec",       "mpirun",       "mpiexec.openmpi", "mpirun.openmpi",  "orterun", "prterun",
    "mpiexec.mpich", "mpirun.mpich", "mpiexec.hydra",   "mpiexec.gforker", NULL};

static bool is_launcher(const char* name) {
  char program[PATH_MAX] = "";
  return has_name_in(launchers, name) ||
         (readlink("/proc/self/exe", program, sizeof program - 1) > 0 &&
          has_name_in(launchers, program));
}

/* Only glibc passes the arguments. */
__attribute__((constructor)) static void replace_launcher(int count, char** arguments,
                                                          char** variables) {
  if (!HAS_GLIBC || count == 0 || is_switched_off(variables) || !is_launcher(arguments[0])) return;
  char* started_as = getauxval != NULL ? (char*)getauxval(AT_EXECFN) : arguments[0];
  if (strcmp(file_name_in(started_as), "pmsrun") == 0) return;
  /* From this, pmsrun knows whose place it takes. */
  arguments[0] = started_as;
  char pmsrun[PATH_MAX] = "";
  if (find_own_file("../../bin/", "pmsrun", pmsrun)) execve(pmsrun, arguments, variables);
  dprintf(STDERR_FILENO, "pms-with: cannot run %s in place of %s: %m\n", pmsrun, started_as);
  _exit(127);
}
