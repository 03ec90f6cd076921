#include "lattice/shift.hpp"

#include <algorithm>

namespace lattice {
namespace {

bool starts_with_whole_block(std::span<const Slot> slots, std::size_t lanes) {
  std::size_t lane = 0;
  while (lane < std::min(lanes, slots.size()) && slots[lane].block == slots[0].block &&
         slots[lane].lane == lane)
    ++lane;
  return lane == lanes;
}

// Calls copy(field's number, buffer's number, count) for the sites at `slots`.
template <class Real, class Copy>
void for_pieces_of(Real* field, Real* buffer, std::span<const Slot> slots, std::size_t lanes,
                   std::size_t reals, Copy copy) {
  while (!slots.empty()) {
    const std::span<const Slot> group = slots.first(std::min(lanes, slots.size()));
    if (starts_with_whole_block(group, lanes)) {
      copy(field + group[0].block * lanes * reals, buffer, lanes * reals);
    } else {
      for (std::size_t lane = 0; lane < group.size(); ++lane) {
        Real* site = field + group[lane].block * lanes * reals + group[lane].lane;
        for (std::size_t k = 0; k < reals; ++k)
          copy(site + k * lanes, buffer + k * group.size() + lane, 1);
      }
    }
    buffer += group.size() * reals;
    slots = slots.subspan(group.size());
  }
}

}  // namespace

SiteMessage::SiteMessage(int peer, std::vector<Slot> slots, int lanes)
    : peer_(peer), lanes_(lanes) {
  std::span<const Slot> rest = slots;
  for (; starts_with_whole_block(rest, lanes_); rest = rest.subspan(lanes_))
    blocks_.push_back(rest.front().block);
  if (rest.empty()) return;
  blocks_ = std::vector<Block>();
  slots_ = std::move(slots);
}

template <class Copy>
void SiteMessage::for_pieces(const SiteArray& field, Buffer& buffer, Copy copy) const {
  const auto in = [&]<class Real>(Real* blocks) {
    for_pieces_of(blocks, reinterpret_cast<Real*>(buffer.data()), slots_, lanes_, field.reals,
                  copy);
  };
  if (field.precision == Precision::single) return in(reinterpret_cast<float*>(field.blocks));
  in(reinterpret_cast<double*>(field.blocks));
}

SiteMessage::Data SiteMessage::locate(const SiteArray& field, Buffer& buffer) {
  MPI_Datatype real = field.precision == Precision::single ? MPI_FLOAT : MPI_DOUBLE;
  const std::size_t site_bytes = std::size_t{1} * field.reals * bytes_of(field.precision);
  if (blocks_.empty()) {
    buffer.resize(std::max(buffer.size(), slots_.size() * site_bytes));
    return {buffer.data(), static_cast<int>(slots_.size()) * field.reals, real};
  }
  const auto block_bytes = static_cast<MPI_Aint>(lanes_ * site_bytes);
  std::shared_ptr<OwnedType>& known = types_[field.reals];
  if (!known) {
    // Counted from the first block, consecutive ones are contiguous data to the library.
    std::vector<MPI_Aint> offsets(blocks_.size());
    std::ranges::transform(blocks_, offsets.begin(),
                           [&](MPI_Aint block) { return (block - blocks_.front()) * block_bytes; });
    known = std::make_shared<OwnedType>();
    MPI_Type_create_hindexed_block(static_cast<int>(offsets.size()),
                                   static_cast<int>(lanes_) * field.reals, offsets.data(), real,
                                   &known->type);
    MPI_Type_commit(&known->type);
  }
  return {field.blocks + blocks_.front() * block_bytes, 1, known->type};
}

MPI_Request SiteMessage::start_sending(const SiteArray& field, Buffer& buffer, int tag,
                                       MPI_Comm comm) {
  const auto [start, count, type] = locate(field, buffer);
  for_pieces(field, buffer,
             [](const auto* own, auto* packed, std::size_t n) { std::copy_n(own, n, packed); });
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(start, count, type, peer_, tag, comm, &request);
  return request;
}

MPI_Request SiteMessage::start_receiving(const SiteArray& field, Buffer& buffer, int tag,
                                         MPI_Comm comm) {
  const auto [start, count, type] = locate(field, buffer);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(start, count, type, peer_, tag, comm, &request);
  return request;
}

void SiteMessage::unpack(const SiteArray& field, Buffer& buffer) const {
  for_pieces(field, buffer,
             [](auto* own, const auto* packed, std::size_t n) { std::copy_n(packed, n, own); });
}

}  // namespace lattice
