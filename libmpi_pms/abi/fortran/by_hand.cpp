// The Fortran calls that differ from C's by more than the form of their arguments.
#include <memory>

#include "api/arguments.hpp"
#include "fortran/c_calls.hpp"
#include "fortran/convert.hpp"

using namespace pms::api;
using namespace pms::fortran;

namespace {

// Zero if the communicator is not fit, which the call itself then reports.
template <class Count>
int count_in(const MPI_Fint* comm, Count count) {
  const pms::GlobalLock lock;
  auto* slot = Slot<Comm>::find(PMPI_Comm_f2c(*comm));
  return slot != nullptr ? static_cast<int>(count(**slot)) : 0;
}

struct Work {
  void (*on_query)(MPI_Aint* state, MPI_Fint* status, MPI_Fint* code);
  void (*on_free)(MPI_Aint* state, MPI_Fint* code);
  void (*on_cancel)(MPI_Aint* state, MPI_Fint* complete, MPI_Fint* code);
  MPI_Aint* state;

  static int query(void* self, MPI_Status* status) {
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Work*>(self)->on_query(static_cast<Work*>(self)->state,
                                       reinterpret_cast<MPI_Fint*>(status), &code);
    return code;
  }
  static int release(void* self) {
    const std::unique_ptr<Work> work(static_cast<Work*>(self));
    MPI_Fint code = MPI_SUCCESS;
    work->on_free(work->state, &code);
    return code;
  }
  static int cancel(void* self, int complete) {
    MPI_Fint code = MPI_SUCCESS;
    static_cast<Work*>(self)->on_cancel(static_cast<Work*>(self)->state, &complete, &code);
    return code;
  }
};

template <class Function>
int create_handler(int (*create)(Function*, MPI_Errhandler*), void (*function)(),
                   MPI_Fint* created) {
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  const int code = create(reinterpret_cast<Function*>(function), &handler);
  const pms::GlobalLock lock;
  if (code == MPI_SUCCESS) (*Slot<Errhandler>::find(handler))->takes_numbers = true;
  *created = PMPI_Errhandler_c2f(handler);
  return code;
}

template <class Function>
int create_operator(int (*create)(Function*, int, MPI_Op*), Function* function, int commutes,
                    Op::Binding binding, MPI_Fint* created) {
  MPI_Op op = MPI_OP_NULL;
  const int code = create(function, commutes, &op);
  const pms::GlobalLock lock;
  if (code == MPI_SUCCESS) (*Slot<Op>::find(op))->binding = binding;
  *created = PMPI_Op_c2f(op);
  return code;
}

// A tool may read the command line without asking whether there is one.
template <class Init, class... Rest>
int start(Init init, Rest... rest) {
  int count = 0;
  char* end = nullptr;
  char** words = &end;
  return init(&count, &words, rest...);
}

// Fortran's lengths do not count a final null.
int room_in_c(MPI_Fint given, std::size_t declared) {
  return given > 0 ? static_cast<int>(std::min<std::size_t>(given, declared)) + 1 : given;
}

}  // namespace

int pms::fortran::peers(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) { return found.team->size(); });
}

int pms::fortran::targets(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) {
    return found.neighbours ? found.neighbours->targets.size() : 0;
  });
}

int pms::fortran::sources(const MPI_Fint* comm) {
  return count_in(comm, [](const Comm& found) {
    return found.neighbours ? found.neighbours->sources.size() : 0;
  });
}

PMS_FORTRAN(void, init, (Ierror code)) { code.set(start(PMS_C(Init))); }
PMS_FORTRAN(void, init_f08, (Ierror code)) { code.set(start(PMS_PMPI(Init))); }
PMS_FORTRAN(void, init_thread, (const MPI_Fint* required, MPI_Fint* provided, Ierror code)) {
  code.set(start(PMS_C(Init_thread), *required, provided));
}
PMS_FORTRAN(void, init_thread_f08, (const MPI_Fint* required, MPI_Fint* provided, Ierror code)) {
  code.set(start(PMS_PMPI(Init_thread), *required, provided));
}
PMS_FORTRAN(double, wtime, ()) { return PMS_C(Wtime)(); }
PMS_FORTRAN(double, wtick, ()) { return PMS_C(Wtick)(); }
PMS_FORTRAN(void, pcontrol, (const MPI_Fint* level)) { PMS_C(Pcontrol)(*level); }
PMS_FORTRAN(MPI_Aint, aint_add, (const MPI_Aint* base, const MPI_Aint* offset)) {
  return *base + *offset;
}
PMS_FORTRAN(MPI_Aint, aint_diff, (const MPI_Aint* end, const MPI_Aint* start)) {
  return *end - *start;
}

// The call itself is the point: the compiler must assume that it reads and changes the buffer.
PMS_FORTRAN(void, f_sync_reg, (void* /*buffer*/)) {}

// It stands for no function, and is not meant to be called.
PMS_FORTRAN(void, conversion_fn_null, (void*, void*, void*, void*, void*, void*, Ierror code)) {
  code.set(MPI_ERR_CONVERSION);
}

bool pms::fortran::is_null_conversion(void (*function)()) {
  return function == reinterpret_cast<void (*)()>(mpi_conversion_fn_null_) ||
         function == reinterpret_cast<void (*)()>(pmpi_conversion_fn_null_);
}

// The size of a character variable is that of one character, as in the other module.
PMS_FORTRAN(void, sizeof_f08ts, (const ArrayDescriptor* array, MPI_Fint* bytes, Ierror code)) {
  *bytes = array->type == ArrayDescriptor::character ? 1 : narrowed(array->element_bytes);
  code.set(MPI_SUCCESS);
}

PMS_FORTRAN(void, info_create_env, (MPI_Fint * created, Ierror code)) {
  code.set(PMS_C(Info_create_env)(0, nullptr, Single<PMPI_Info_f2c, PMPI_Info_c2f>(created)));
}

PMS_FORTRAN(void, info_get_string,
            (const MPI_Fint* info, const char* key, MPI_Fint* length, char* value, MPI_Fint* found,
             Ierror code, std::size_t key_length, std::size_t value_length)) {
  int room = room_in_c(*length, value_length);
  const int result = PMS_C(Info_get_string)(PMPI_Info_f2c(*info), trimmed(key, key_length).c_str(),
                                            &room, TextResult(value, value_length), found);
  if (result == MPI_SUCCESS && *found != 0) *length = room - 1;
  code.set(result);
}
PMS_FORTRAN(void, session_get_nth_pset,
            (const MPI_Fint* session, const MPI_Fint* info, const MPI_Fint* number,
             MPI_Fint* length, char* name, Ierror code, std::size_t name_length)) {
  int room = room_in_c(*length, name_length);
  const int result = PMS_C(Session_get_nth_pset)(PMPI_Session_f2c(*session), PMPI_Info_f2c(*info),
                                                 *number, &room, TextResult(name, name_length));
  if (result == MPI_SUCCESS) *length = room - 1;
  code.set(result);
}

PMS_FORTRAN(void, op_create,
            (MPI_User_function * function, const MPI_Fint* commutes, MPI_Fint* created,
             Ierror code)) {
  code.set(create_operator(PMS_C(Op_create), function, *commutes, Op::Binding::fortran, created));
}
PMS_FORTRAN(void, op_create_c_f08,
            (MPI_User_function_c * function, const MPI_Fint* commutes, MPI_Fint* created,
             Ierror code)) {
  code.set(create_operator(PMS_C(Op_create_c), function, *commutes, Op::Binding::fortran_large,
                           created));
}

#define PMS_FORTRAN_CREATE_HANDLER(in_c, name)                                    \
  PMS_FORTRAN(void, name, (void (*function)(), MPI_Fint* created, Ierror code)) { \
    code.set(create_handler(PMS_C(in_c), function, created));                     \
  }
PMS_FORTRAN_CREATE_HANDLER(Comm_create_errhandler, comm_create_errhandler)
PMS_FORTRAN_CREATE_HANDLER(Errhandler_create, errhandler_create)
PMS_FORTRAN_CREATE_HANDLER(File_create_errhandler, file_create_errhandler)
PMS_FORTRAN_CREATE_HANDLER(Win_create_errhandler, win_create_errhandler)
PMS_FORTRAN_CREATE_HANDLER(Session_create_errhandler, session_create_errhandler)

PMS_FORTRAN(void, grequest_start,
            (decltype(Work::on_query) on_query, decltype(Work::on_free) on_free,
             decltype(Work::on_cancel) on_cancel, MPI_Aint* state, MPI_Fint* request,
             Ierror code)) {
  MPI_Request started = MPI_REQUEST_NULL;
  Work* work = new (std::nothrow) Work{on_query, on_free, on_cancel, state};
  code.set(work ? PMS_C(Grequest_start)(Work::query, Work::release, Work::cancel, work, &started)
                : MPI_ERR_NO_MEM);
  *request = PMPI_Request_c2f(started);
}
