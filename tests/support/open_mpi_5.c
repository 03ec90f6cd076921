/* Uses what Open MPI 5.0 declares and 4.1 does not. The argument says which part. */
#include <mpi-ext.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

static void print_info(const char* key, int room) {
  MPI_Info info;
  char value[16] = "untouched";
  int found = -1;
  MPI_Info_create(&info);
  MPI_Info_set(info, "colour", "green");
  MPI_Info_get_string(info, key, &room, value, &found);
  printf("%d %d %s\n", found, room, value);
  MPI_Info_free(&info);
}

static int size_of_split(int type) {
  MPI_Comm part;
  int size = 0;
  MPI_Comm_split_type(MPI_COMM_WORLD, type, 0, MPI_INFO_NULL, &part);
  MPI_Comm_size(part, &size);
  return size;
}

int main(int argc, char** argv) {
  if (strcmp(argv[1], "early") == 0) return MPI_Close_port("port");
  MPI_Init(&argc, &argv);
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
  if (strcmp(argv[1], "info") == 0) {
    print_info("colour", 16);
    print_info("colour", 3);
    print_info("colour", 0);
    print_info("size", 16);
  } else if (strcmp(argv[1], "split") == 0) {
    const int thread = size_of_split(OMPI_COMM_TYPE_HWTHREAD);
    const int host = size_of_split(OMPI_COMM_TYPE_HOST);
    printf("%d %d %d gpu %d\n", thread, host, size_of_split(OMPI_COMM_TYPE_CLUSTER),
           MPIX_Query_cuda_support());
  } else {
    if (strcmp(argv[1], "abort") == 0) {
      MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ABORT);
    }
    MPI_Close_port("port");
    const int code = MPI_Close_port("port");
    puts(code == MPI_ERR_UNSUPPORTED_OPERATION ? "refused" : "not refused");
  }
  return MPI_Finalize();
}
