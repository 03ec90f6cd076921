// Making, describing and freeing windows.
#include "api/collective_call.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// Only the last changes anything. The others are promises that the library has no use for.
constexpr auto default_hints = std::to_array<std::pair<const char*, const char*>>({
    {"no_locks", "false"},
    {"accumulate_ordering", "rar,raw,war,waw"},
    {"accumulate_ops", "same_op_no_op"},
    {"mpi_accumulate_granularity", "0"},
    {"same_size", "false"},
    {"same_disp_unit", "false"},
    {"alloc_shared_noncontig", "false"},
});

void take_hints(Window& window, MPI_Info info) {
  for (auto& [key, value] : window.hints) value = hint(info, key).value_or(value);
}

std::size_t size_of(MPI_Aint bytes) {
  if (bytes < 0) fail(ErrorClass::size, "the size {} is negative", bytes);
  return bytes;
}

WindowPart part_of(void* base, MPI_Aint bytes, MPI_Count unit) {
  if (unit <= 0) fail(ErrorClass::displacement, "the displacement unit {} is not positive", unit);
  return {static_cast<std::byte*>(base), size_of(bytes), static_cast<std::ptrdiff_t>(unit)};
}

int constant_for(Flavor flavor) {
  switch (flavor) {
    case Flavor::created: return MPI_WIN_FLAVOR_CREATE;
    case Flavor::allocated: return MPI_WIN_FLAVOR_ALLOCATE;
    case Flavor::shared: return MPI_WIN_FLAVOR_SHARED;
    default: return MPI_WIN_FLAVOR_DYNAMIC;
  }
}

// Returns the base of this rank's part.
void* make_window(Flavor flavor, WindowPart part, MPI_Info info, MPI_Comm comm, MPI_Win& result) {
  result = MPI_WIN_NULL;
  const bool may_have_gaps = hint(info, "alloc_shared_noncontig") == "true";
  Team& parent = intra(checked_team(comm));
  Communicator own = parent.successor();
  introduce(parent, own);
  const WindowPlan plan{flavor, part, flavor == Flavor::shared && !may_have_gaps};
  Window& window = wrap_into<Window>(result, running->windows, std::move(own), plan);
  window.bytes = static_cast<MPI_Aint>(part.bytes);
  window.unit = narrowed(part.unit);
  window.flavor = constant_for(flavor);
  window.hints.assign(default_hints.begin(), default_hints.end());
  take_hints(window, info);
  return window.rma.memory().part(parent.rank()).base;
}

int allocate_window(Flavor flavor, MPI_Aint bytes, MPI_Count unit, MPI_Info info, MPI_Comm comm,
                    void* base, MPI_Win* created, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    void*& start = out(static_cast<void**>(base));
    start = make_window(flavor, part_of(nullptr, bytes, unit), info, comm, out(created));
  };
  return enter(comm, body, call);
}

WindowMemory& dynamic_memory(Window& window) {
  if (window.rma.memory().flavor() != Flavor::dynamic)
    fail(ErrorClass::rma_flavor, "the window is not from MPI_Win_create_dynamic");
  return window.rma.memory();
}

// MPI_PROC_NULL stands for the lowest rank that has any memory.
int rank_to_query(RmaWindow& window, int rank) {
  if (rank != MPI_PROC_NULL) return rank_in(window.team(), rank);
  for (int other = 0; other < window.team().size(); ++other) {
    if (window.memory().reaches(other) && window.memory().part(other).bytes != 0) return other;
  }
  return 0;
}

}  // namespace

int large::PMPI_Win_create(void* base, MPI_Count bytes, MPI_Count unit, MPI_Info info,
                           MPI_Comm comm, MPI_Win* created) {
  return enter(comm, [&] {
    make_window(Flavor::created, part_of(base, bytes, unit), info, comm, out(created));
  });
}

PMS_FORWARD(PMPI_Win_allocate, allocate_window, Flavor::allocated)
PMS_FORWARD(PMPI_Win_allocate_shared, allocate_window, Flavor::shared)

int PMPI_Win_create_dynamic(MPI_Info info, MPI_Comm comm, MPI_Win* created) {
  return enter(comm, [&] { make_window(Flavor::dynamic, {}, info, comm, out(created)); });
}

// A part that this rank cannot load from has no size.
int large::PMPI_Win_shared_query(MPI_Win win, int rank, CountResult bytes, CountResult unit,
                                 void* base) {
  return enter_on<Window>(win, [&](Window& window) {
    const WindowMemory& memory = window.rma.memory();
    if (memory.flavor() == Flavor::dynamic) fail(ErrorClass::rma_flavor, "the window is dynamic");
    const int owner = rank_to_query(window.rma, rank);
    const WindowPart& part = memory.part(owner);
    out(static_cast<void**>(base)) = part.base;
    bytes.set(memory.reaches(owner) ? static_cast<MPI_Count>(part.bytes) : 0);
    unit.set(part.unit);
  });
}

int PMPI_Win_attach(MPI_Win win, void* base, MPI_Aint bytes) {
  return enter_on<Window>(
      win, [&](Window& window) { dynamic_memory(window).attach(base, size_of(bytes)); });
}

int PMPI_Win_detach(MPI_Win win, const void* base) {
  return enter_on<Window>(win, [&](Window& window) { dynamic_memory(window).detach(base); });
}

// The delete functions come last, since they may free the window's memory.
int PMPI_Win_free(MPI_Win* win) {
  if (win == nullptr) return enter([&] { out(win); });
  return enter_on<Window>(*win, [&](Window& window) {
    window.rma.close();
    free_with_attributes<Window>(*win);
  });
}

int PMPI_Win_get_group(MPI_Win win, MPI_Group* group) {
  return enter_on<Window>(
      win, [&](Window& window) { wrap_into<Group>(out(group), window.rma.team().group()); });
}

int PMPI_Win_set_info(MPI_Win win, MPI_Info info) {
  return enter_on<Window>(win, [&](Window& window) {
    const std::string layout = window.hints.back().second;
    take_hints(window, info);
    window.hints.back().second = layout;
  });
}

int PMPI_Win_get_info(MPI_Win win, MPI_Info* info) {
  return enter_on<Window>(win, [&](Window& window) { wrap_into<Info>(out(info), window.hints); });
}
