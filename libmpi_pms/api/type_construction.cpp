// Making datatypes.
#include <algorithm>

#include "api/arguments.hpp"
#include "datatype/array_types.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// Reads a constructor's arguments and keeps them, in the order in which they are read.
class Maker {
 public:
  explicit Maker(int combiner) : contents_{combiner} {}

  int integer(int value) { return contents_.integers.emplace_back(value); }
  int count(int value) { return integer(static_cast<int>(count_of(value))); }
  int length(int value) {
    if (value < 0) fail(ErrorClass::argument, "the block length {} is negative", value);
    return integer(value);
  }
  std::span<const int> integers(const int* first, int count, const char* what) {
    const auto values = array(first, count, what);
    contents_.integers.insert(contents_.integers.end(), values.begin(), values.end());
    return values;
  }
  std::span<const int> lengths(const int* first, int count) {
    for (const int value : array(first, count, "block lengths")) length(value);
    return {first, count_of(count)};
  }
  MPI_Aint address(MPI_Aint value) { return contents_.addresses.emplace_back(value); }
  DatatypePtr type(MPI_Datatype handle) { return contents_.types.emplace_back(handle)->map; }

  // The offsets of blocks, in bytes.
  std::vector<MPI_Aint> offsets(const MPI_Aint* first, int count, const DatatypePtr& /*item*/) {
    const auto values = array(first, count, "displacements");
    return contents_.addresses = {values.begin(), values.end()};
  }
  std::vector<MPI_Aint> offsets(const int* first, int count, const DatatypePtr& item) {
    std::vector<MPI_Aint> bytes;
    for (const int items : integers(first, count, "displacements")) {
      bytes.push_back(checked_product(items, item->extent()));
    }
    return bytes;
  }

  MPI_Datatype finish(DatatypePtr map) {
    return wrap<Type>(Type{std::move(map), false, Element::opaque, std::move(contents_)});
  }

 private:
  TypeContents contents_;
};

template <class Build>
int make(int combiner, MPI_Datatype* created, Build build,
         const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    MPI_Datatype& result = out(created);
    Maker maker(combiner);
    result = maker.finish(build(maker));
  };
  return enter(body, call);
}

DatatypePtr hvector(Maker& maker, int count, int length, MPI_Aint stride, MPI_Datatype item) {
  maker.count(count);
  maker.length(length);
  return Datatype::vector(count, length, maker.address(stride), maker.type(item));
}

// `lengths` is an array, or one number for all blocks.
template <class Lengths, class Offset>
DatatypePtr indexed(Maker& maker, int count, Lengths lengths, const Offset* offsets,
                    MPI_Datatype handle) {
  maker.count(count);
  if constexpr (std::is_pointer_v<Lengths>) {
    maker.lengths(lengths, count);
  } else {
    maker.length(lengths);
  }
  const DatatypePtr item = maker.type(handle);
  Datatype::Builder builder;
  for (const MPI_Aint offset : maker.offsets(offsets, count, item)) {
    if constexpr (std::is_pointer_v<Lengths>) {
      builder.add(offset, *lengths++, item);
    } else {
      builder.add(offset, lengths, item);
    }
  }
  return builder.finish();
}

DatatypePtr structure(Maker& maker, int count, const int* lengths, const MPI_Aint* offsets,
                      const MPI_Datatype* items) {
  maker.lengths(lengths, maker.count(count));
  maker.offsets(offsets, count, nullptr);
  Datatype::Builder builder;
  for (MPI_Datatype item : array(items, count, "datatypes")) {
    builder.add(*offsets++, *lengths++, maker.type(item));
  }
  return builder.finish();
}

DatatypePtr part_of_array(Maker& maker, std::vector<AxisSelection> axes, int order,
                          MPI_Datatype item) {
  if (axes.empty()) fail(ErrorClass::argument, "an array needs at least one axis");
  if (maker.integer(order) == MPI_ORDER_C) {
    std::ranges::reverse(axes);
  } else if (order != MPI_ORDER_FORTRAN) {
    fail(ErrorClass::argument, "{} is neither MPI_ORDER_C nor MPI_ORDER_FORTRAN", order);
  }
  return array_part(axes, maker.type(item));
}

// What the process at `place`, of `processes` along an axis, holds of it.
AxisSelection distributed(long extent, int distribution, long block, int processes, int place) {
  const bool by_default = block == MPI_DISTRIBUTE_DFLT_DARG;
  if (extent < 1) fail(ErrorClass::argument, "an axis cannot have the extent {}", extent);
  if (distribution == MPI_DISTRIBUTE_NONE || (distribution == MPI_DISTRIBUTE_BLOCK && by_default)) {
    block = (extent + processes - 1) / processes;
  } else if (distribution != MPI_DISTRIBUTE_BLOCK && distribution != MPI_DISTRIBUTE_CYCLIC) {
    fail(ErrorClass::argument, "{} is not an MPI_DISTRIBUTE constant", distribution);
  } else if (by_default) {
    block = 1;
  }
  if (block < 1 || (distribution == MPI_DISTRIBUTE_BLOCK && block * processes < extent)) {
    fail(ErrorClass::argument, "blocks of {} on {} processes cannot cover an axis of {}", block,
         processes, extent);
  }
  return {extent, place * block, block, block * processes};
}

}  // namespace

int PMPI_Type_contiguous(int count, MPI_Datatype item, MPI_Datatype* created) {
  return make(MPI_COMBINER_CONTIGUOUS, created, [&](Maker& maker) {
    return Datatype::contiguous(maker.count(count), maker.type(item));
  });
}

int PMPI_Type_vector(int count, int length, int stride, MPI_Datatype item, MPI_Datatype* created) {
  return make(MPI_COMBINER_VECTOR, created, [&](Maker& maker) {
    maker.count(count);
    maker.length(length);
    const DatatypePtr map = maker.type(item);
    return Datatype::vector(count, length, checked_product(maker.integer(stride), map->extent()),
                            map);
  });
}

int PMPI_Type_create_hvector(int count, int length, MPI_Aint stride, MPI_Datatype item,
                             MPI_Datatype* created) {
  return make(MPI_COMBINER_HVECTOR, created,
              [&](Maker& maker) { return hvector(maker, count, length, stride, item); });
}

int PMPI_Type_hvector(int count, int length, MPI_Aint stride, MPI_Datatype item,
                      MPI_Datatype* created) {
  return make(MPI_COMBINER_HVECTOR, created,
              [&](Maker& maker) { return hvector(maker, count, length, stride, item); });
}

int PMPI_Type_indexed(int count, const int lengths[], const int offsets[], MPI_Datatype item,
                      MPI_Datatype* created) {
  return make(MPI_COMBINER_INDEXED, created,
              [&](Maker& maker) { return indexed(maker, count, lengths, offsets, item); });
}

int PMPI_Type_create_hindexed(int count, const int lengths[], const MPI_Aint offsets[],
                              MPI_Datatype item, MPI_Datatype* created) {
  return make(MPI_COMBINER_HINDEXED, created,
              [&](Maker& maker) { return indexed(maker, count, lengths, offsets, item); });
}

int PMPI_Type_hindexed(int count, int lengths[], MPI_Aint offsets[], MPI_Datatype item,
                       MPI_Datatype* created) {
  return make(MPI_COMBINER_HINDEXED, created,
              [&](Maker& maker) { return indexed(maker, count, lengths, offsets, item); });
}

int PMPI_Type_create_indexed_block(int count, int length, const int offsets[], MPI_Datatype item,
                                   MPI_Datatype* created) {
  return make(MPI_COMBINER_INDEXED_BLOCK, created,
              [&](Maker& maker) { return indexed(maker, count, length, offsets, item); });
}

int PMPI_Type_create_hindexed_block(int count, int length, const MPI_Aint offsets[],
                                    MPI_Datatype item, MPI_Datatype* created) {
  return make(MPI_COMBINER_HINDEXED_BLOCK, created,
              [&](Maker& maker) { return indexed(maker, count, length, offsets, item); });
}

int PMPI_Type_create_struct(int count, const int lengths[], const MPI_Aint offsets[],
                            const MPI_Datatype items[], MPI_Datatype* created) {
  return make(MPI_COMBINER_STRUCT, created,
              [&](Maker& maker) { return structure(maker, count, lengths, offsets, items); });
}

int PMPI_Type_struct(int count, int lengths[], MPI_Aint offsets[], MPI_Datatype items[],
                     MPI_Datatype* created) {
  return make(MPI_COMBINER_STRUCT, created,
              [&](Maker& maker) { return structure(maker, count, lengths, offsets, items); });
}

int PMPI_Type_create_subarray(int axes, const int extents[], const int lengths[],
                              const int starts[], int order, MPI_Datatype item,
                              MPI_Datatype* created) {
  return make(MPI_COMBINER_SUBARRAY, created, [&](Maker& maker) {
    maker.integers(extents, maker.integer(axes), "extents");
    maker.integers(lengths, axes, "lengths");
    maker.integers(starts, axes, "starts");
    std::vector<AxisSelection> selections;
    for (int axis = 0; axis < axes; ++axis) {
      const AxisSelection part{extents[axis], starts[axis], lengths[axis], 0};
      if (part.extent < 1 || part.start < 0 || part.block < 0 ||
          part.start + part.block > part.extent) {
        fail(ErrorClass::argument, "{} elements from index {} do not lie on axis {}, of extent {}",
             part.block, part.start, axis, part.extent);
      }
      selections.push_back(part);
    }
    return part_of_array(maker, selections, order, item);
  });
}

int PMPI_Type_create_darray(int ranks, int rank, int axes, const int extents[],
                            const int distributions[], const int blocks[], const int grid[],
                            int order, MPI_Datatype item, MPI_Datatype* created) {
  return make(MPI_COMBINER_DARRAY, created, [&](Maker& maker) {
    for (const int value : {ranks, rank, axes}) maker.integer(value);
    maker.integers(extents, axes, "extents");
    maker.integers(distributions, axes, "distributions");
    maker.integers(blocks, axes, "block lengths");
    const auto processes = maker.integers(grid, axes, "process counts");
    if (rank < 0 || rank >= ranks)
      fail(ErrorClass::argument, "there is no rank {} of {}", rank, ranks);

    std::vector<AxisSelection> selections;
    int stride = ranks;
    for (int axis = 0; axis < axes; ++axis) {
      const bool last = axis == axes - 1;
      if (grid[axis] < 1 || stride % grid[axis] != 0 || (last && stride != grid[axis])) {
        fail(ErrorClass::argument, "a {} grid does not have {} ranks", format_extents(processes),
             ranks);
      }
      stride /= grid[axis];
      selections.push_back(distributed(extents[axis], distributions[axis], blocks[axis], grid[axis],
                                       rank / stride % grid[axis]));
    }
    return part_of_array(maker, selections, order, item);
  });
}

int PMPI_Type_create_resized(MPI_Datatype item, MPI_Aint lower, MPI_Aint extent,
                             MPI_Datatype* created) {
  return make(MPI_COMBINER_RESIZED, created, [&](Maker& maker) {
    maker.address(lower);
    return Datatype::resized(maker.type(item), {lower, lower + maker.address(extent)});
  });
}

int PMPI_Type_dup(MPI_Datatype type, MPI_Datatype* created) {
  return enter([&] {
    const Type& original = unwrap<Type>(type);
    MPI_Datatype& result = out(created);
    result = wrap<Type>(Type{original.map,
                             original.committed,
                             original.element,
                             {MPI_COMBINER_DUP, {}, {}, {Ref<Type>(type)}}});
    inherit_attributes<Type>(type, result);
  });
}
