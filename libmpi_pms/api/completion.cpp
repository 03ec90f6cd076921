// Starting, completing, cancelling and freeing requests.
#include <algorithm>

#include "api/arguments.hpp"
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

using Requests = std::span<MPI_Request>;

// Null for a null or inactive request, which every completion call passes over.
Request* active(MPI_Request handle) {
  if (handle == MPI_REQUEST_NULL) return nullptr;
  Request& request = unwrap<Request>(handle);
  return request.is_active() ? &request : nullptr;
}

bool is_pending(MPI_Request handle) {
  const Request* request = active(handle);
  return request != nullptr && !request->is_done();
}

bool is_done(MPI_Request handle) {
  const Request* request = active(handle);
  return request != nullptr && request->is_done();
}

Requests from_first_pending(Requests requests) {
  auto next = requests.begin();
  while (next != requests.end() && !is_pending(*next)) ++next;
  return {next, requests.end()};
}

bool any_active(std::span<const MPI_Request> requests) {
  return std::ranges::count_if(requests, active) != 0;
}

MPI_Request& one(MPI_Request* request) {
  if (request == nullptr) fail(ErrorClass::request, "the pointer to the request is null");
  return *request;
}

Requests many(MPI_Request* requests, int count) {
  if (count > 0) one(requests);
  return array(requests, count, "requests");
}

// Ends a request that is not pending.
[[gnu::noinline]] std::optional<CodedError> finish(MPI_Request& handle, MPI_Status* status) {
  Request* request = active(handle);
  if (request == nullptr) {
    set_empty(status);
    return std::nullopt;
  }
  request->describe(status);
  std::optional<CodedError> error = request->conclude();
  if (!request->is_persistent()) handle = Slot<Request>::of(handle).take_back();
  return error;
}

// The same for a plain message that has succeeded. With any other request it does nothing.
[[gnu::always_inline]] inline bool finish_quietly(MPI_Request& handle, MPI_Status* status) {
  auto* slot = Slot<Request>::find(handle);
  if (slot == nullptr || !(*slot)->is_active() || !(*slot)->conclude_quietly()) return false;
  if (!is_ignored(status)) (*slot)->describe(status);
  if (!(*slot)->is_persistent()) handle = slot->take_back();
  return true;
}

void finish_one(MPI_Request& handle, MPI_Status* status) {
  if (finish_quietly(handle, status)) return;
  if (const auto error = finish(handle, status)) throw CodedError(*error);
}

MPI_Status* next_status(MPI_Status*& statuses) {
  return is_ignored(statuses) ? MPI_STATUS_IGNORE : statuses++;
}

// Gives the status of a request that is not pending, and leaves the request as it is.
void inspect(MPI_Request handle, MPI_Status* status) {
  Request* request = active(handle);
  request != nullptr ? request->describe(status) : set_empty(status);
}

// Finishes requests one after the other, with each one's error in its status.
class Batch {
 public:
  explicit Batch(MPI_Status* statuses) : next_(statuses) {}

  void add(MPI_Request& handle) {
    MPI_Status* status = next_status(next_);
    const int code = finish_quietly(handle, status) ? MPI_SUCCESS : finish_noting(handle, status);
    if (!is_ignored(status)) status->MPI_ERROR = code;
  }

  void close() const {
    if (!first_error_) return;
    if (first_error_->thrown()) throw CodedError(*first_error_);
    throw CodedError(MPI_ERR_IN_STATUS, first_error_->what(), first_error_->comm());
  }

 private:
  [[gnu::noinline]] int finish_noting(MPI_Request& handle, MPI_Status* status) {
    const auto error = finish(handle, status);
    if (error && (!first_error_ || error->thrown())) first_error_ = error;
    return error ? error->code() : MPI_SUCCESS;
  }

  MPI_Status* next_;
  std::optional<CodedError> first_error_;
};

template <class Done>
[[gnu::always_inline]] inline bool reach_all(Manner manner, Requests requests, Done done) {
  if (manner == Manner::test) return running->messenger.poll(done);
  running->messenger.wait_until(done, {}, [requests] {
    for (MPI_Request handle : requests) {
      if (is_pending(handle)) active(handle)->buffer();
    }
  });
  return true;
}

// Each sets `done` before it throws the error of a request.
void complete_one(Manner manner, MPI_Request& handle, int& done, MPI_Status* status) {
  const Request* request = active(handle);
  done = request == nullptr ||
         reach_all(manner, {&handle, 1}, [request] { return request->is_done(); });
  if (done) finish_one(handle, status);
}

void complete_all(Manner manner, Requests requests, int& done, MPI_Status* statuses) {
  Requests left = requests;
  done = reach_all(manner, requests, [&left, requests] {
    left = from_first_pending(left);
    // Another thread may have cancelled a send that was done, which makes it pending again.
    if (left.empty() && GlobalLock::is_shared()) left = from_first_pending(requests);
    return left.empty();
  });
  if (!done) return;
  while (is_ignored(statuses) && !requests.empty() &&
         finish_quietly(requests.front(), MPI_STATUS_IGNORE))
    requests = requests.subspan(1);
  Batch batch(statuses);
  for (MPI_Request& handle : requests) batch.add(handle);
  batch.close();
}

// Returns whether there is a request at `which` that is done.
bool find_any(Manner manner, std::span<const MPI_Request> requests, int& which, int& done,
              MPI_Status* status) {
  which = MPI_UNDEFINED;
  done = true;
  if (!any_active(requests)) {
    set_empty(status);
    return false;
  }
  done = reach(manner, [requests] { return std::ranges::any_of(requests, is_done); });
  if (!done) return false;
  which = static_cast<int>(std::ranges::find_if(requests, is_done) - requests.begin());
  return true;
}

void complete_any(Manner manner, Requests requests, int& which, int& done, MPI_Status* status) {
  if (find_any(manner, requests, which, done, status)) finish_one(requests[which], status);
}

// Gives `take` the index of each request that is done.
template <class Take>
void find_some(Manner manner, std::span<const MPI_Request> requests, int& how_many, int* which,
               Take take) {
  how_many = MPI_UNDEFINED;
  if (!any_active(requests)) return;
  present(which, "the indices");
  // Takes in all that has come, so that a busy peer cannot hide the others' messages.
  running->messenger.catch_up();
  reach(manner, [requests] { return std::ranges::any_of(requests, is_done); });
  how_many = 0;
  for (int number = 0; number < std::ssize(requests); ++number) {
    if (!is_done(requests[number])) continue;
    which[how_many++] = number;
    take(number);
  }
}

void complete_some(Manner manner, Requests requests, int& how_many, int* which,
                   MPI_Status* statuses) {
  Batch batch(statuses);
  find_some(manner, requests, how_many, which, [&](int number) { batch.add(requests[number]); });
  batch.close();
}

// Open MPI lets a program start a message again that it knows to be over, with no wait between.
[[gnu::noinline]] void conclude_before_restart(Request& request) {
  const auto is_done = [&request] { return request.is_done(); };
  if (!lets_pass(request.has_no_peer() ? Lapse::of_both : Lapse::of_open_mpi) ||
      !reach(request.is_send() ? Manner::wait : Manner::test, is_done))
    fail(ErrorClass::request, "the request is still active");
  request.describe(MPI_STATUS_IGNORE);
  if (const std::optional<CodedError> error = request.conclude()) throw CodedError(*error);
}

void restart(MPI_Request handle) {
  Request& request = unwrap<Request>(handle);
  if (!request.is_persistent()) fail(ErrorClass::request, "the request is not persistent");
  if (request.is_active()) [[unlikely]]
    conclude_before_restart(request);
  request.start();
}

// A freed request stays in place until its message is done. Looking only when their number has
// doubled keeps the cost of a call constant.
void adopt(Slot<Request>& orphan) {
  static auto& orphans = *new std::vector<Ref<Request>>;
  if (orphans.size() == orphans.capacity()) {
    running->messenger.catch_up();
    std::erase_if(orphans, [](const Ref<Request>& request) { return request->is_idle(); });
    orphans.reserve(2 * orphans.size());
  }
  orphans.emplace_back(orphan);
}

}  // namespace

[[gnu::flatten, gnu::hot]] int PMPI_Wait(MPI_Request* request, MPI_Status* status) {
  int done = 0;
  return enter([&] { complete_one(Manner::wait, one(request), done, status); });
}

[[gnu::flatten]] int PMPI_Test(MPI_Request* request, int* done, MPI_Status* status) {
  return enter([&] { complete_one(Manner::test, one(request), out(done), status); });
}

[[gnu::flatten, gnu::hot]] int PMPI_Waitall(int count, MPI_Request requests[],
                                            MPI_Status statuses[]) {
  int done = 0;
  return enter([&] { complete_all(Manner::wait, many(requests, count), done, statuses); });
}

[[gnu::flatten]] int PMPI_Testall(int count, MPI_Request requests[], int* done,
                                  MPI_Status statuses[]) {
  return enter([&] { complete_all(Manner::test, many(requests, count), out(done), statuses); });
}

int PMPI_Waitany(int count, MPI_Request requests[], int* which, MPI_Status* status) {
  int done = 0;
  return enter(
      [&] { complete_any(Manner::wait, many(requests, count), out(which), done, status); });
}

int PMPI_Testany(int count, MPI_Request requests[], int* which, int* done, MPI_Status* status) {
  return enter(
      [&] { complete_any(Manner::test, many(requests, count), out(which), out(done), status); });
}

int PMPI_Waitsome(int count, MPI_Request requests[], int* how_many, int which[],
                  MPI_Status statuses[]) {
  return enter(
      [&] { complete_some(Manner::wait, many(requests, count), out(how_many), which, statuses); });
}

int PMPI_Testsome(int count, MPI_Request requests[], int* how_many, int which[],
                  MPI_Status statuses[]) {
  return enter(
      [&] { complete_some(Manner::test, many(requests, count), out(how_many), which, statuses); });
}

int PMPI_Request_get_status(MPI_Request request, int* done, MPI_Status* status) {
  return enter([&] {
    out(done) = reach(Manner::test, [request] { return !is_pending(request); });
    if (*done) inspect(request, status);
  });
}

int PMPI_Request_get_status_all(int count, const MPI_Request requests[], int* done,
                                MPI_Status statuses[]) {
  return enter([&] {
    const auto all = array(requests, count, "requests");
    out(done) = reach(Manner::test, [all] { return std::ranges::none_of(all, is_pending); });
    if (!*done) return;
    for (MPI_Request request : all) inspect(request, next_status(statuses));
  });
}

int PMPI_Request_get_status_any(int count, const MPI_Request requests[], int* which, int* done,
                                MPI_Status* status) {
  return enter([&] {
    const auto all = array(requests, count, "requests");
    if (find_any(Manner::test, all, out(which), out(done), status)) inspect(all[*which], status);
  });
}

int PMPI_Request_get_status_some(int count, const MPI_Request requests[], int* how_many,
                                 int which[], MPI_Status statuses[]) {
  return enter([&] {
    const auto all = array(requests, count, "requests");
    find_some(Manner::test, all, out(how_many), which,
              [&](int number) { inspect(all[number], next_status(statuses)); });
  });
}

int PMPI_Start(MPI_Request* request) {
  return enter([&] { restart(one(request)); });
}

[[gnu::flatten]] int PMPI_Startall(int count, MPI_Request requests[]) {
  return enter([&] { std::ranges::for_each(many(requests, count), restart); });
}

int PMPI_Cancel(MPI_Request* request) {
  return enter([&] { unwrap<Request>(one(request)).cancel(); });
}

int PMPI_Request_free(MPI_Request* request) {
  return enter([&] {
    auto& slot = Slot<Request>::of(one(request));
    const Ref kept(slot);
    if (PartitionedTransfer* transfer = slot->partitioned()) transfer->withdraw_if_unused();
    if (!slot->is_idle()) adopt(slot);
    // Unfinished work of the program's own is still to be completed through this handle.
    *request = slot->generalized() != nullptr && is_pending(*request) ? MPI_REQUEST_NULL
                                                                      : slot.take_back();
    kept->abandon();
  });
}

int PMPI_Grequest_start(MPI_Grequest_query_function* on_query, MPI_Grequest_free_function* on_free,
                        MPI_Grequest_cancel_function* on_cancel, void* state,
                        MPI_Request* request) {
  return enter([&] {
    const auto nothing = [](auto...) { return MPI_SUCCESS; };
    const Generalized work{on_query != nullptr ? on_query : nothing,
                           on_free != nullptr ? on_free : nothing,
                           on_cancel != nullptr ? on_cancel : nothing, state};
    make_request(work, Request::Life::once, MPI_COMM_WORLD, MPI_BYTE, request);
  });
}

int PMPI_Grequest_complete(MPI_Request request) {
  return enter([&] {
    const Ref<Request> kept(request);
    Generalized* work = kept->generalized();
    if (work == nullptr || work->done)
      fail(ErrorClass::request, "the request is not an unfinished one of MPI_Grequest_start");
    work->done = true;
    if (!work->freed) return;
    kept.slot().take_back();
    kept->abandon();
  });
}
