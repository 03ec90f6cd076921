// Puts, gets and atomic operations.
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// One side of an access, as the program gives it.
struct Items {
  Buffer buffer() const { return buffer_of(address, count, type); }

  const void* address;
  MPI_Count count;
  MPI_Datatype type;
};

struct TargetItems {
  int rank;
  MPI_Count displacement, count;
  MPI_Datatype type;
};

// The access, yet without its effect and the origin's buffers.
WindowAccess access_to(const TargetItems& target) {
  const Datatype& type = *committed(target.type).map;
  checked_product(static_cast<std::ptrdiff_t>(count_of(target.count)),
                  static_cast<std::ptrdiff_t>(type.size()));
  return {.target = target.rank,
          .displacement = static_cast<std::ptrdiff_t>(target.displacement),
          .count = count_of(target.count),
          .type = &type};
}

void set_data(WindowAccess& access, const Items& origin) {
  access.data = origin.buffer();
  if (const std::size_t room = access.bytes();
      access.data.bytes() > room && access.target != MPI_PROC_NULL)
    fail(ErrorClass::truncated,
         "{} bytes do not fit the target's count and datatype, which hold {}", access.data.bytes(),
         room);
}

void set_result(WindowAccess& access, const Items& result) {
  access.effect.fetches = true;
  access.result = result.buffer();
  if (access.bytes() > access.result.bytes() && access.target != MPI_PROC_NULL)
    fail(ErrorClass::truncated, "the target's {} bytes do not fit a {}-byte buffer", access.bytes(),
         access.result.bytes());
}

WindowAccess accumulate_of(const Items& origin, const TargetItems& target, MPI_Op op_handle,
                           const std::optional<Items>& result = std::nullopt) {
  const Op& op = unwrap<Op>(op_handle);
  if (op.function != nullptr)
    fail(ErrorClass::operation, "a window takes only predefined operators");
  WindowAccess access = access_to(target);
  access.effect = {Effect::Kind::accumulate, false, op.predefined, access.type->operand()};
  if (result) set_result(access, *result);
  if (op.predefined == Operator::no_op) {
    if (!result) fail(ErrorClass::operation, "MPI_NO_OP is only for calls that fetch");
    return access;
  }
  set_data(access, origin);
  if (op.predefined == Operator::replace || access.data.bytes() == 0 || access.bytes() == 0)
    return access;
  if (unwrap<Type>(origin.type).map->operand() != access.effect.operand)
    fail(ErrorClass::type,
         "the origin's and the target's datatypes are not made of the same predefined one");
  if (kernel_for(op.predefined, access.effect.operand.element) == nullptr)
    fail(ErrorClass::operation, "{} does not apply to what the datatype is made of", op.name);
  return access;
}

// Empty for the calls that have none.
using OptionalRequest = std::optional<MPI_Request*>;

template <class Describe>
int issue(MPI_Win win, Describe describe, OptionalRequest request = {},
          const char* call = __builtin_FUNCTION()) {
  const auto body = [&](Window& window) {
    if (request) out(*request) = MPI_REQUEST_NULL;
    WindowAccess access = describe();
    access.call = call + 1;
    std::shared_ptr<rma::Transfer> transfer;
    if (access.target != MPI_PROC_NULL) {
      rank_in(window.rma.team(), access.target);
      transfer = window.rma.issue(access);
    }
    if (request) {
      make_request(Accessed{transfer}, Request::Life::once, MPI_COMM_SELF, MPI_BYTE, *request);
    } else if (transfer) {
      latest_access() = {transfer, access.data.start(), access.result.start()};
    }
  };
  return enter_on<Window>(win, body, call);
}

int put(const void* data, MPI_Count count, MPI_Datatype type, int rank, MPI_Count displacement,
        MPI_Count target_count, MPI_Datatype target_type, MPI_Win win, OptionalRequest request = {},
        const char* call = __builtin_FUNCTION()) {
  const auto describe = [&] {
    WindowAccess access = access_to({rank, displacement, target_count, target_type});
    set_data(access, {data, count, type});
    return access;
  };
  return issue(win, describe, request, call);
}

int fetch(void* data, MPI_Count count, MPI_Datatype type, int rank, MPI_Count displacement,
          MPI_Count target_count, MPI_Datatype target_type, MPI_Win win,
          OptionalRequest request = {}, const char* call = __builtin_FUNCTION()) {
  const auto describe = [&] {
    WindowAccess access = access_to({rank, displacement, target_count, target_type});
    access.effect.kind = Effect::Kind::get;
    set_result(access, {data, count, type});
    return access;
  };
  return issue(win, describe, request, call);
}

int update(const void* data, MPI_Count count, MPI_Datatype type, int rank, MPI_Count displacement,
           MPI_Count target_count, MPI_Datatype target_type, MPI_Op op, MPI_Win win,
           OptionalRequest request = {}, const char* call = __builtin_FUNCTION()) {
  const auto describe = [&] {
    return accumulate_of({data, count, type}, {rank, displacement, target_count, target_type}, op);
  };
  return issue(win, describe, request, call);
}

int fetch_and_update(const void* data, MPI_Count count, MPI_Datatype type, void* result,
                     MPI_Count result_count, MPI_Datatype result_type, int rank,
                     MPI_Count displacement, MPI_Count target_count, MPI_Datatype target_type,
                     MPI_Op op, MPI_Win win, OptionalRequest request = {},
                     const char* call = __builtin_FUNCTION()) {
  const auto describe = [&] {
    return accumulate_of({data, count, type}, {rank, displacement, target_count, target_type}, op,
                         Items{result, result_count, result_type});
  };
  return issue(win, describe, request, call);
}

}  // namespace

[[gnu::flatten]] PMS_FORWARD(PMPI_Put, put)
PMS_FORWARD(PMPI_Rput, put)
PMS_FORWARD(PMPI_Get, fetch)
PMS_FORWARD(PMPI_Rget, fetch)
PMS_FORWARD(PMPI_Accumulate, update)
PMS_FORWARD(PMPI_Raccumulate, update)
PMS_FORWARD(PMPI_Get_accumulate, fetch_and_update)
PMS_FORWARD(PMPI_Rget_accumulate, fetch_and_update)

int PMPI_Fetch_and_op(const void* data, void* result, MPI_Datatype type, int rank,
                      MPI_Aint displacement, MPI_Op op, MPI_Win win) {
  return fetch_and_update(data, 1, type, result, 1, type, rank, displacement, 1, type, op, win);
}

// The two values fit a request's frame, so they need not outlast the call.
int PMPI_Compare_and_swap(const void* data, const void* expected, void* result, MPI_Datatype type,
                          int rank, MPI_Aint displacement, MPI_Win win) {
  std::array<std::byte, 32> values;
  return issue(win, [&] {
    WindowAccess access = access_to({rank, displacement, 1, type});
    const std::size_t bytes = access.bytes();
    if (!access.type->is_dense() || 2 * bytes > values.size())
      fail(ErrorClass::type, "only one integer, logical value or byte can be compared and swapped");
    buffer_of(data, 1, type).pack(0, {values.data(), bytes});
    buffer_of(expected, 1, type).pack(0, {values.data() + bytes, bytes});
    access.effect.kind = Effect::Kind::compare_and_swap;
    access.data = {values.data(), 2 * bytes};
    set_result(access, {result, 1, type});
    return access;
  });
}
