#include "fortran/choice_buffers.hpp"

#include <algorithm>

#include "fortran/section_copies.hpp"
#include "fortran/sentinels.hpp"

using namespace pms::api;

namespace pms::fortran {
namespace {

[[noreturn]] void fail_on_temporary() {
  fail(ErrorClass::buffer,
       "gfortran has passed a temporary copy of the buffer, as it does for a(:)%x, and that is "
       "gone when the call returns; pass the whole array with a datatype, or a copy of your own");
}

}  // namespace

ChoiceBuffers::ChoiceBuffers(Until until, bool marks_temporaries)
    : until_(until), marks_temporaries_(marks_temporaries) {}

ChoiceBuffers::~ChoiceBuffers() {
  if (copies_) copies_->copy_out();
  for (MPI_Datatype type : types_) {
    const GlobalLock lock;
    Slot<Type>::find(type)->take_back();
  }
}

template <class Body>
void ChoiceBuffers::attempt(Body body) {
  try {
    body();
  } catch (const std::exception&) {
    if (!failure_) failure_ = std::current_exception();
  }
}

bool ChoiceBuffers::is_lost_too_soon(const ArrayDescriptor& array) const {
  const auto is_marked = [](const auto& each) { return each.lower == 0 && each.upper >= 0; };
  return until_ != Until::return_of_call && array.rank > 0 &&
         (marks_temporaries_ || array.version == ArrayDescriptor::marks_temporaries) &&
         std::ranges::all_of(array.dimensions(), is_marked);
}

void* ChoiceBuffers::copy_of(const ArrayDescriptor& array, Access access) {
  if (is_lost_too_soon(array) && (access == Access::write || until_ == Until::later))
    fail_on_temporary();
  using enum SectionCopies::Result;
  const auto written = until_ == Until::return_of_call ? everything : changes;
  if (!copies_) copies_ = std::make_unique<SectionCopies>();
  return copies_->add(array.first, Section(array), access == Access::write ? written : nothing);
}

template <class Select>
TypedBuffer ChoiceBuffers::retyped(const ArrayDescriptor& array, Access access, TypedBuffer given,
                                   Select select) {
  if (given.count <= 0) return given;
  if (is_lost_too_soon(array)) {
    attempt([&] { given.address = copy_of(array, access); });
    return given;
  }
  attempt([&] {
    const Section section(array);
    if (section.is_contiguous()) return;
    const GlobalLock lock;
    // The call itself reports a datatype that is not fit, unless it ignores this buffer.
    Slot<Type>* slot = Slot<Type>::find(given.type);
    if (slot == nullptr || !(*slot)->committed || (*slot)->map->size() == 0) return;
    const Datatype& map = *(*slot)->map;
    Type type;
    type.map = Datatype::with_operand(*select(section, map), map.operand());
    type.committed = true;
    types_.reserve(types_.size() + 1);
    given = {array.first, 1, types_.emplace_back(wrap<Type>(std::move(type)))};
  });
  return given;
}

TypedBuffer ChoiceBuffers::typed(const ArrayDescriptor& array, Access access, MPI_Count count,
                                 MPI_Fint type) {
  return retyped(
      array, access, {to_buffer(array.first), count, PMPI_Type_f2c(type)},
      [count](const Section& section, const Datatype& map) { return section.select(count, map); });
}

TypedBuffer ChoiceBuffers::partitioned(const ArrayDescriptor& array, int partitions,
                                       MPI_Count count, MPI_Fint type) {
  const TypedBuffer given{to_buffer(array.first), count, PMPI_Type_f2c(type)};
  if (partitions <= 0) return given;
  return retyped(array, Access::write, given, [&](const Section& section, const Datatype& map) {
    return section.select_partition(partitions, count, map);
  });
}

void* ChoiceBuffers::copied(const ArrayDescriptor& array, Access access) {
  void* address = nullptr;
  attempt([&] {
    const bool serves = Section(array).is_contiguous() && !is_lost_too_soon(array);
    address = serves ? to_buffer(array.first) : copy_of(array, access);
  });
  return address;
}

// A count that is meant for the elements, with the default type of a narrower kind, would move a
// part of them. One long integer is let pass, since a small value is all in its first half.
void ChoiceBuffers::check_kind(const ArrayDescriptor& array, MPI_Count count, MPI_Fint type) {
  if (array.element_bytes <= sizeof(MPI_Fint)) return;
  MPI_Datatype given = PMPI_Type_f2c(type);
  const auto is_narrower = [&](std::int8_t of, MPI_Datatype usual, std::size_t bytes) {
    return array.type == of && given == usual && array.element_bytes > bytes;
  };
  if (!(is_narrower(ArrayDescriptor::real, MPI_REAL, 4) ||
        is_narrower(ArrayDescriptor::real, MPI_DOUBLE_PRECISION, 8) ||
        is_narrower(ArrayDescriptor::complex, MPI_COMPLEX, 8) ||
        is_narrower(ArrayDescriptor::complex, MPI_DOUBLE_COMPLEX, 16) ||
        (count > 1 && (is_narrower(ArrayDescriptor::integer, MPI_INTEGER, 4) ||
                       is_narrower(ArrayDescriptor::logical, MPI_LOGICAL, 4))))) {
    return;
  }
  MPI_Count elements = 1;
  for (const auto& dimension : array.dimensions()) elements *= dimension.extent();
  if (count != elements || count == 0) return;
  attempt([&] {
    fail(ErrorClass::type,
         "the buffer's elements have {} bytes, which is more than the datatype's; options such as "
         "-fdefault-real-8 do not change datatypes, so use one that has its size in its name",
         array.element_bytes);
  });
}

void* ChoiceBuffers::first_element(const ArrayDescriptor& array) {
  if (is_lost_too_soon(array)) attempt(fail_on_temporary);
  return to_buffer(array.first);
}

void* ChoiceBuffers::contiguous(const ArrayDescriptor& array) {
  attempt([&] {
    if (!Section(array).is_contiguous())
      fail(ErrorClass::buffer, "the array section has gaps; this call needs contiguous memory");
  });
  return first_element(array);
}

void* ChoiceBuffers::one_element(const ArrayDescriptor& array, MPI_Fint type) {
  attempt([&] {
    const Section section(array);
    if (section.is_contiguous()) return;
    const GlobalLock lock;
    Slot<Type>* slot = Slot<Type>::find(PMPI_Type_f2c(type));
    if (slot != nullptr && std::cmp_greater((*slot)->map->extent(), section.piece_bytes()))
      fail(ErrorClass::buffer, "the array section has a gap inside the one element of this call");
  });
  return first_element(array);
}

int ChoiceBuffers::report_on_comm(const char* call, MPI_Comm comm) const {
  return enter(comm, [this] { std::rethrow_exception(failure_); }, call);
}

int ChoiceBuffers::report_on_win(const char* call, MPI_Win win) const {
  return enter_on<Window>(win, [this](Window&) { std::rethrow_exception(failure_); }, call);
}

int ChoiceBuffers::report_on_session(const char* call, MPI_Session session) const {
  return enter_on<Session>(session, [this](Session&) { std::rethrow_exception(failure_); }, call);
}

bool ChoiceBuffers::leave_to(MPI_Fint request) {
  if (!copies_) return false;
  const GlobalLock lock;
  if (auto* slot = Slot<Request>::find(PMPI_Request_f2c(request)))
    (*slot)->keep(std::move(copies_));
  return true;
}

}  // namespace pms::fortran
