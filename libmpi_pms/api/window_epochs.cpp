// The calls that open, flush and close a window's epochs.
#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

using Completion = RmaWindow::Completion;

int checked_assertions(int given) {
  constexpr int all = MPI_MODE_NOCHECK | MPI_MODE_NOSTORE | MPI_MODE_NOPUT | MPI_MODE_NOPRECEDE |
                      MPI_MODE_NOSUCCEED;
  if ((given & ~all) != 0)
    fail(ErrorClass::assertion, "{} is not a set of a window's MPI_MODE assertions", given);
  return given;
}

rma::LockCheck check_for(int assertions) {
  return (checked_assertions(assertions) & MPI_MODE_NOCHECK) != 0 ? rma::LockCheck::no_conflict
                                                                  : rma::LockCheck::checked;
}

template <class Body>
int on_window(MPI_Win win, Body body, const char* call = __builtin_FUNCTION()) {
  return enter_on<Window>(win, [&](Window& window) { body(window.rma); }, call);
}

// Does nothing for MPI_PROC_NULL.
template <class Body>
int on_target(MPI_Win win, int rank, Body body, const char* call = __builtin_FUNCTION()) {
  const auto checked = [&](RmaWindow& window) {
    if (rank == MPI_PROC_NULL) return;
    rank_in(window.team(), rank);
    body(window);
  };
  return on_window(win, checked, call);
}

}  // namespace

[[gnu::flatten, gnu::hot]] int PMPI_Win_fence(int assertions, MPI_Win win) {
  return on_window(win, [&](RmaWindow& window) {
    window.fence((checked_assertions(assertions) & MPI_MODE_NOSUCCEED) == 0);
  });
}

int PMPI_Win_post(MPI_Group group, int assertions, MPI_Win win) {
  return on_window(win, [&](RmaWindow& window) {
    checked_assertions(assertions);
    window.post(unwrap<Group>(group));
  });
}

int PMPI_Win_start(MPI_Group group, int assertions, MPI_Win win) {
  return on_window(win, [&](RmaWindow& window) {
    checked_assertions(assertions);
    window.start(unwrap<Group>(group));
  });
}

int PMPI_Win_complete(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.complete(); });
}

int PMPI_Win_wait(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.end_exposure(true); });
}

int PMPI_Win_test(MPI_Win win, int* done) {
  return on_window(win, [&](RmaWindow& window) {
    int& result = out(done);
    result = window.end_exposure(false);
  });
}

int PMPI_Win_lock(int type, int rank, int assertions, MPI_Win win) {
  return on_target(win, rank, [&](RmaWindow& window) {
    if (type != MPI_LOCK_SHARED && type != MPI_LOCK_EXCLUSIVE)
      fail(ErrorClass::lock_type, "{} is neither MPI_LOCK_SHARED nor MPI_LOCK_EXCLUSIVE", type);
    window.lock(rank, type == MPI_LOCK_SHARED ? LockMode::shared : LockMode::exclusive,
                check_for(assertions));
  });
}

int PMPI_Win_lock_all(int assertions, MPI_Win win) {
  return on_window(win, [&](RmaWindow& window) { window.lock_all(check_for(assertions)); });
}

int PMPI_Win_unlock(int rank, MPI_Win win) {
  return on_target(win, rank, [&](RmaWindow& window) { window.unlock(rank); });
}

int PMPI_Win_unlock_all(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.unlock_all(); });
}

int PMPI_Win_flush(int rank, MPI_Win win) {
  return on_target(win, rank, [&](RmaWindow& window) { window.flush(Completion::remote, rank); });
}

int PMPI_Win_flush_local(int rank, MPI_Win win) {
  return on_target(win, rank, [&](RmaWindow& window) { window.flush(Completion::local, rank); });
}

int PMPI_Win_flush_all(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.flush_all(Completion::remote); });
}

int PMPI_Win_flush_local_all(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.flush_all(Completion::local); });
}

int PMPI_Win_sync(MPI_Win win) {
  return on_window(win, [](RmaWindow& window) { window.sync(); });
}
