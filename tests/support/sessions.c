/* Uses sessions as its arguments say, one letter for each step:
 * i MPI_Init, f MPI_Finalize, o open a session, c close it, s print a sum over its ranks,
 * p print whether MPI is initialized and finalized, k fork a child that exits, x exit with
 * status 3.
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void print_sum(MPI_Session session) {
  MPI_Group group;
  MPI_Comm comm;
  int rank = 0, sum = 0;
  MPI_Group_from_session_pset(session, "mpi://WORLD", &group);
  MPI_Comm_create_from_group(group, "sum", MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL, &comm);
  MPI_Comm_rank(comm, &rank);
  MPI_Allreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, comm);
  printf("sum %d\n", sum);
  MPI_Comm_free(&comm);
  MPI_Group_free(&group);
}

static void print_state(void) {
  int initialized = 0, finalized = 0;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  printf("state %d%d\n", initialized, finalized);
}

int main(int argc, char** argv) {
  MPI_Session session = MPI_SESSION_NULL;
  for (const char* step = argv[1]; *step != '\0'; ++step) {
    if (*step == 'i') MPI_Init(&argc, &argv);
    if (*step == 'f') MPI_Finalize();
    if (*step == 'o') MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL, &session);
    if (*step == 'c') MPI_Session_finalize(&session);
    if (*step == 's') print_sum(session);
    if (*step == 'p') print_state();
    fflush(stdout);
    if (*step == 'k' && fork() == 0) exit(0);
    if (*step == 'k') wait(NULL);
    if (*step == 'x') return 3;
  }
  return 0;
}
