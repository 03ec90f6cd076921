// One message of a field's sites to a neighbour, and one from the opposite neighbour.
#pragma once

#include <map>
#include <memory>
#include <span>

#include "lattice/layout.hpp"
#include "lattice/site_format.hpp"

namespace lattice {

// A field's storage, with `reals` numbers a site.
struct SiteArray {
  std::byte* blocks;
  int reals;
  Precision precision;
};

// Sites go in groups that are laid out like a block. If each group is a whole block of the field,
// a datatype describes them where they lie. Otherwise they pass through a buffer.
class SiteMessage {
 public:
  using Buffer = std::vector<std::byte>;

  SiteMessage(int peer, std::vector<Slot> slots, int lanes);

  MPI_Request start_sending(const SiteArray& field, Buffer& buffer, int tag, MPI_Comm comm);
  MPI_Request start_receiving(const SiteArray& field, Buffer& buffer, int tag, MPI_Comm comm);
  // Once the message has been received.
  void unpack(const SiteArray& field, Buffer& buffer) const;

 private:
  struct Data {
    void* start;
    int count;
    MPI_Datatype type;
  };
  struct OwnedType {
    OwnedType() = default;
    OwnedType(const OwnedType&) = delete;
    OwnedType& operator=(const OwnedType&) = delete;
    ~OwnedType() { MPI_Type_free(&type); }

    MPI_Datatype type = MPI_DATATYPE_NULL;
  };

  Data locate(const SiteArray& field, Buffer& buffer);
  template <class Copy>
  void for_pieces(const SiteArray& field, Buffer& buffer, Copy copy) const;

  int peer_;
  std::size_t lanes_;
  // One of these two is empty.
  std::vector<Slot> slots_;
  std::vector<Block> blocks_;
  std::map<int, std::shared_ptr<OwnedType>> types_;  // By the numbers in a site.
};

// Both ends list the sites in the same order.
struct Shift {
  SiteMessage sent, received;
};

struct ShiftBuffers {
  SiteMessage::Buffer outgoing, incoming;
};

}  // namespace lattice
