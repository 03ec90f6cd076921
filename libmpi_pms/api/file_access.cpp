// Reading and writing files. A nonblocking or split access is carried out when it is started.
#include <algorithm>

#include "api/file_call.hpp"
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

enum class Company : std::uint8_t { alone, together };

// Where an access starts, and who takes part.
struct Where {
  enum class Pointer : std::uint8_t { given, own, shared, ordered };
  Pointer pointer;
  Company company = Company::alone;
  MPI_Offset position = 0;
};
constexpr Where own_pointer{Where::Pointer::own};
constexpr Where own_pointers{Where::Pointer::own, Company::together};
constexpr Where shared_pointer{Where::Pointer::shared};
constexpr Where rank_order{Where::Pointer::ordered, Company::together};

struct Work {
  // `also` is a further check, which may fail like those of the arguments.
  std::size_t carry_out(MPI_File handle, const std::function<void()>& also = [] {}) const {
    File& file = file_of(handle);
    const bool reads = access == Access::read;
    if (where.pointer == Where::Pointer::ordered) {
      Buffer data;
      agree_on(handle, reads ? FileCall::read_ordered : FileCall::write_ordered, [&] {
        also();
        file.bytes_in(data = data_for(file));
      });
      return bytes_moved(file.move_in_order(access, data));
    }
    std::optional<File::Transfer> transfer;
    // Other threads get in while rank 0 answers, so the pointer moves before the data does.
    std::int64_t claimed = 0;
    const auto prepare = [&] {
      also();
      const Buffer data = data_for(file);
      const std::int64_t start = start_in(handle, data);
      if (where.pointer == Where::Pointer::own)
        claimed = std::min(file.bytes_in(data), end_of_data);
      file.pointer += claimed;
      transfer.emplace(file.prepare(access, start, data));
    };
    try {
      if (where.company == Company::together) {
        agree_on(handle, reads ? FileCall::read_all : FileCall::write_all, prepare);
        file.move_together(*transfer);
      } else {
        prepare();
        file.move_alone(*transfer);
      }
    } catch (...) {
      file.pointer -= claimed;
      throw;
    }
    if (where.pointer == Where::Pointer::own) file.pointer += transfer->bytes - claimed;
    return bytes_moved(*transfer);
  }

  // The data is written and the pointer moved all the same, so the rest of the file is right.
  static std::size_t bytes_moved(const File::Transfer& transfer) {
    if (!transfer.fits) throw too_large_for_external32();
    return transfer.memory_bytes;
  }

  Buffer data_for(const File& file) const {
    const Buffer data = buffer_of(address, count, type);
    file.check(access);
    checked_product(count, static_cast<std::ptrdiff_t>(data.type()->size()));  // Only checks.
    return data;
  }

  // A rank that has no data may have worked out any position.
  std::int64_t start_in(MPI_File handle, const Buffer& data) const {
    File& file = file_of(handle);
    if (where.pointer == Where::Pointer::shared) return file.advance_shared(file.bytes_in(data));
    const std::int64_t pointer = seekable(handle).pointer;
    if (where.pointer == Where::Pointer::own) return pointer;
    if (file.bytes_in(data) != 0) return position_in(file, where.position);
    if_strict(file.team(), [this] { not_negative(where.position, "position"); });
    return 0;
  }

  Access access;
  Where where;
  const void* address;
  MPI_Count count;
  MPI_Datatype type;
};

void set_moved(MPI_Status* status, std::size_t bytes) {
  set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, bytes);
}

void now(MPI_File file, const Work& work, MPI_Status* status) {
  set_moved(status, 0);
  set_moved(status, work.carry_out(file));
}

void later(MPI_File file, const Work& work, MPI_Request* request) {
  out(request) = MPI_REQUEST_NULL;
  make_request(Moved{work.carry_out(file)}, Request::Life::once, MPI_COMM_SELF, MPI_BYTE, request);
}

// Requests report to a communicator's handler. This one's does nothing, after the file's has acted.
MPI_Comm without_handler() {
  static MPI_Comm comm =
      wrap<Comm>(Communicator::self(running->messenger), Ref<Errhandler>(MPI_ERRORS_RETURN));
  return comm;
}

// The call must not wait for the other ranks, so each works alone and they agree in the background.
// A rank that has the cause fails at once, and the others when they complete their requests.
void later_together(MPI_File handle, const Work& work, MPI_Request* request) {
  const char* call = running->messenger.call.name;
  if (request != nullptr) *request = MPI_REQUEST_NULL;
  const Ref<OpenFile> open(handle);
  std::size_t bytes = 0;
  const Outcome outcome = Outcome::of(open->file.team(), [&] {
    out(request);
    bytes = work.carry_out(handle);
  });
  const auto agreement = open->file.start_agreement(outcome);
  if (outcome.has_failed()) throw outcome.error(open->file.team());
  const auto check = [open, agreement, call] {
    if (!agreement->outcome.has_failed()) return;
    const Error error = agreement->outcome.error(open->file.team());
    deliver<OpenFile>(error, *open->errhandler.slot(), open.slot().handle(), call);
    throw Error(error);
  };
  make_request(Moved{bytes, agreement->schedule, check}, Request::Life::once, without_handler(),
               MPI_BYTE, request);
}

void begin_split(MPI_File file, const Work& work, std::nullptr_t /*result*/) {
  unwrap<OpenFile>(file).begun = work.carry_out(file, [file] {
    if (unwrap<OpenFile>(file).begun)
      fail(ErrorClass::io, "the last split collective on the file has not been ended");
  });
}

int end_split(MPI_File file, const void* /*data*/, MPI_Status* status,
              const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    if (!unwrap<OpenFile>(file).begun)
      fail(ErrorClass::io, "no split collective has been begun on the file");
    set_moved(status, *std::exchange(unwrap<OpenFile>(file).begun, std::nullopt));
  };
  return enter_on_file(file, body, call);
}

// `run` is one of the functions above, and `result` the call's status or request, if it has one.
template <auto run, class Result = std::nullptr_t>
int from_pointer(Access access, Where where, MPI_File file, const void* data, MPI_Count count,
                 MPI_Datatype type, Result result = {}, const char* call = __builtin_FUNCTION()) {
  return enter_on_file(file, [&] { run(file, {access, where, data, count, type}, result); }, call);
}

template <auto run, class Result = std::nullptr_t>
int from_offset(Access access, Company company, MPI_File file, MPI_Offset offset, const void* data,
                MPI_Count count, MPI_Datatype type, Result result = {},
                const char* call = __builtin_FUNCTION()) {
  return from_pointer<run>(access, {Where::Pointer::given, company, offset}, file, data, count,
                           type, result, call);
}

}  // namespace

PMS_FORWARD(PMPI_File_read, from_pointer<now>, Access::read, own_pointer)
PMS_FORWARD(PMPI_File_read_all, from_pointer<now>, Access::read, own_pointers)
PMS_FORWARD(PMPI_File_read_shared, from_pointer<now>, Access::read, shared_pointer)
PMS_FORWARD(PMPI_File_read_ordered, from_pointer<now>, Access::read, rank_order)
PMS_FORWARD(PMPI_File_read_at, from_offset<now>, Access::read, Company::alone)
PMS_FORWARD(PMPI_File_read_at_all, from_offset<now>, Access::read, Company::together)

PMS_FORWARD(PMPI_File_iread, from_pointer<later>, Access::read, own_pointer)
PMS_FORWARD(PMPI_File_iread_all, from_pointer<later_together>, Access::read, own_pointer)
PMS_FORWARD(PMPI_File_iread_shared, from_pointer<later>, Access::read, shared_pointer)
PMS_FORWARD(PMPI_File_iread_at, from_offset<later>, Access::read, Company::alone)
PMS_FORWARD(PMPI_File_iread_at_all, from_offset<later_together>, Access::read, Company::alone)

PMS_FORWARD(PMPI_File_read_all_begin, from_pointer<begin_split>, Access::read, own_pointers)
PMS_FORWARD(PMPI_File_read_ordered_begin, from_pointer<begin_split>, Access::read, rank_order)
PMS_FORWARD(PMPI_File_read_at_all_begin, from_offset<begin_split>, Access::read, Company::together)
PMS_FORWARD(PMPI_File_read_all_end, end_split)
PMS_FORWARD(PMPI_File_read_ordered_end, end_split)
PMS_FORWARD(PMPI_File_read_at_all_end, end_split)

PMS_FORWARD(PMPI_File_write, from_pointer<now>, Access::write, own_pointer)
PMS_FORWARD(PMPI_File_write_all, from_pointer<now>, Access::write, own_pointers)
PMS_FORWARD(PMPI_File_write_shared, from_pointer<now>, Access::write, shared_pointer)
PMS_FORWARD(PMPI_File_write_ordered, from_pointer<now>, Access::write, rank_order)
PMS_FORWARD(PMPI_File_write_at, from_offset<now>, Access::write, Company::alone)
PMS_FORWARD(PMPI_File_write_at_all, from_offset<now>, Access::write, Company::together)

PMS_FORWARD(PMPI_File_iwrite, from_pointer<later>, Access::write, own_pointer)
PMS_FORWARD(PMPI_File_iwrite_all, from_pointer<later_together>, Access::write, own_pointer)
PMS_FORWARD(PMPI_File_iwrite_shared, from_pointer<later>, Access::write, shared_pointer)
PMS_FORWARD(PMPI_File_iwrite_at, from_offset<later>, Access::write, Company::alone)
PMS_FORWARD(PMPI_File_iwrite_at_all, from_offset<later_together>, Access::write, Company::alone)

PMS_FORWARD(PMPI_File_write_all_begin, from_pointer<begin_split>, Access::write, own_pointers)
PMS_FORWARD(PMPI_File_write_ordered_begin, from_pointer<begin_split>, Access::write, rank_order)
PMS_FORWARD(PMPI_File_write_at_all_begin, from_offset<begin_split>, Access::write,
            Company::together)
PMS_FORWARD(PMPI_File_write_all_end, end_split)
PMS_FORWARD(PMPI_File_write_ordered_end, end_split)
PMS_FORWARD(PMPI_File_write_at_all_end, end_split)
