// Leaves MPI's calls by unwinding, before the library has thrown anything itself. The argument says
// how. This is built as a program and as a library.
#include <mpi.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

namespace {

void (*leave)();

struct Farewell {
  ~Farewell() { printf("unwound, "); }
};

void* call_back(void*) {
  const Farewell farewell;
  int key = 0;
  const auto copy = [](MPI_Comm, int, void*, void*, void*, int*) { return leave(), 0; };
  MPI_Comm_create_keyval(copy, MPI_COMM_NULL_DELETE_FN, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
  MPI_Comm duplicate = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_SELF, &duplicate);
  return nullptr;
}

void handle_error(MPI_Comm*, int*, ...) { leave(); }

void throw_from_each_callback() {
  leave = [] { throw 7; };
  MPI_Op sum = MPI_OP_NULL;
  MPI_Op_create([](void*, void*, int*, MPI_Datatype*) { leave(); }, 1, &sum);
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_create_errhandler(handle_error, &handler);
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
  for (int kind = 0, term = 0, total = 0; kind < 3; ++kind) {
    try {
      if (kind == 0) call_back(nullptr);
      if (kind == 1) MPI_Reduce_local(&term, &total, 1, MPI_INT, sum);
      if (kind == 2) MPI_Send(&term, -1, MPI_INT, 0, 0, MPI_COMM_WORLD);
    } catch (int thrown) {
      printf("caught %d, ", thrown);
    }
  }
}

}  // namespace

extern "C" int unwind(const char* how) {
  int level = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &level);
  if (strcmp(how, "throw") == 0) {
    throw_from_each_callback();
  } else {
    leave = [] { pthread_exit(nullptr); };
    if (strcmp(how, "cancel") == 0) leave = [] { pthread_cancel(pthread_self()), pause(); };
    pthread_t thread{};
    pthread_create(&thread, nullptr, call_back, nullptr);
    pthread_join(thread, nullptr);
  }
  MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
  int kind = 0;
  MPI_Error_class(MPI_Send(&level, -1, MPI_INT, 0, 0, MPI_COMM_WORLD), &kind);
  puts(kind == MPI_ERR_COUNT ? "refused" : "accepted");
  return MPI_Finalize();
}

int main(int, char** argv) { return unwind(argv[1]); }
