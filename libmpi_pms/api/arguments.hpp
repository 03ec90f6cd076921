// The checks that entry points share. Each returns its argument in the form that is used below.
#pragma once

#include <string_view>

#include "api/entry.hpp"
#include "datatype/overlap.hpp"
#include "large_calls.hpp"

namespace pms::api {

template <class T>
T* present(T* pointer, const char* what) {
  if (pointer == nullptr) fail(ErrorClass::argument, "the pointer to {} is null", what);
  return pointer;
}

// Where a result goes. Look it up before making anything that could not be handed over.
template <class T>
T& out(T* pointer) {
  return *present(pointer, "a result");
}

inline std::size_t count_of(long long count) {
  if (count < 0) fail(ErrorClass::count, "the count {} is negative", count);
  return count;
}

template <class T>
std::span<T> array(T* first, long long count, const char* what) {
  if (count < 0) fail(ErrorClass::argument, "the number of {} is {}", what, count);
  if (count > 0 && first == nullptr) fail(ErrorClass::argument, "the array of {} is null", what);
  return {first, static_cast<std::size_t>(count)};
}

inline Counts array(Counts first, long long count, const char* what) {
  array(static_cast<const std::byte*>(first.data()), count, what);
  return first;
}

inline Team& team_of(MPI_Comm comm) { return *unwrap<Comm>(comm).team; }

inline int rank_in(const Communicator& comm, int rank, ErrorClass if_invalid = ErrorClass::rank) {
  if (rank < 0 || rank >= comm.size()) {
    fail(if_invalid, "there is no rank {} in a communicator of {}", rank, comm.size());
  }
  return rank;
}

inline int tag_of(int tag) {
  if (tag < 0) fail(ErrorClass::tag, "the tag {} is negative", tag);
  return tag;
}

// `lapse` is given if some MPI does not ask for the commit here.
inline const Type& committed(MPI_Datatype handle, std::optional<Lapse> lapse = std::nullopt) {
  Slot<Type>& type = Slot<Type>::of(handle);
  if (!type->committed && !(lapse && lets_pass(*lapse))) [[unlikely]]
    fail(ErrorClass::type, "the datatype needs MPI_Type_commit first");
  CallGuard::keep_alive(type);
  return *type;
}

// Makes every buffer that the program gives. `offset` is in bytes.
[[gnu::always_inline]] inline Buffer buffer_of(const void* address, long long count,
                                               const Datatype& type, std::ptrdiff_t offset) {
  if (count > INT32_MAX && type.size() > static_cast<std::size_t>(INT64_MAX / count)) [[unlikely]]
    fail(ErrorClass::count, "{} elements of {} bytes are more than any memory", count, type.size());
  Buffer buffer(displaced(address, offset), count_of(count), type, MemoryKind::host);
  if (address == MPI_IN_PLACE && !(count == 0 && lets_pass(Lapse::of_both))) [[unlikely]]
    fail(ErrorClass::buffer, "MPI_IN_PLACE is not allowed here");
  // MPI_BOTTOM is null too, but goes with addresses in the datatype or the offset.
  if (address == nullptr && offset == 0 && buffer.bytes() != 0 && type.true_bounds().lower == 0) {
    fail(ErrorClass::buffer, "the buffer for {} bytes is null", buffer.bytes());
  }
  return buffer;
}

// MPICH takes no items of the null datatype, and so its programs send them.
[[gnu::hot]] inline Buffer buffer_of(const void* address, long long count, MPI_Datatype handle,
                                     std::ptrdiff_t offset = 0) {
  if (count == 0) [[unlikely]] {
    if (handle == MPI_DATATYPE_NULL) handle = MPI_BYTE;
    return buffer_of(address, 0, *committed(handle, Lapse::of_mpich).map, offset);
  }
  return buffer_of(address, count, *committed(handle).map, offset);
}

// Whether what a call sends must be copied first, because it receives into the same memory.
[[gnu::always_inline]] inline bool must_set_aside(std::span<const Buffer> sent,
                                                  std::span<const Buffer> received) {
  const Overlap found = overlap_of(sent, received);
  if (found == Overlap::none) [[likely]]
    return false;
  if (found == Overlap::certain && !lets_pass(Lapse::of_both))
    fail(ErrorClass::buffer, "the send buffer and the receive buffer overlap");
  return true;
}

inline CodedError too_large_for_external32() {
  return {MPI_ERR_CONVERSION,
          "a number has lost its high bytes, since external32 has 4 for a long and 2 for a "
          "wchar_t; use MPI_INT64_T or MPI_INT32_T"};
}

inline int constant_for(Comparison comparison, int if_same_order) {
  if (comparison == Comparison::same_order) return if_same_order;
  return comparison == Comparison::same_members ? MPI_SIMILAR : MPI_UNEQUAL;
}

// Hints are checked and then ignored, as the standard allows.
inline void check_hints(MPI_Info info) {
  if (info != MPI_INFO_NULL) unwrap<Info>(info);
}

// Nothing if there is no such key, or the info object is null.
inline std::optional<std::string> hint(MPI_Info info, std::string_view key) {
  if (info == MPI_INFO_NULL) return std::nullopt;
  const Info& entries = unwrap<Info>(info);
  const auto entry = std::ranges::find(entries, key, &Info::value_type::first);
  return entry != entries.end() ? std::optional(entry->second) : std::nullopt;
}

// An array that is too short gets the first values, as under Open MPI.
template <class Values>
void copy_first(const Values& values, int* into, int room) {
  if (room < 0) fail(ErrorClass::argument, "an array cannot have room for {} values", room);
  const auto target = array(into, std::min(room, static_cast<int>(values.size())), "results");
  std::copy_n(values.begin(), target.size(), into);
}

// Copies as much as fits `room` bytes with a terminating zero, and returns that length.
inline int copy_text(std::string_view text, char* into, std::size_t room) {
  const std::size_t length = text.copy(present(into, "the text"), room - 1);
  into[length] = '\0';
  return static_cast<int>(length);
}

}  // namespace pms::api
