// Making datatypes.
#include <algorithm>

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

enum class Unit : std::uint8_t { items, bytes };

// Reads a constructor's arguments and keeps them, in the order in which they are read. Those that
// a large-count call widens are kept apart from the others.
class Maker {
 public:
  Maker(int combiner, Width width, bool for_external32 = false)
      : contents_{combiner}, is_large_(width == Width::large), for_external32_(for_external32) {}

  int integer(int value) { return contents_.integers.emplace_back(value); }
  std::span<const int> integers(const int* first, int count, const char* what) {
    const auto values = array(first, count, what);
    contents_.integers.insert(contents_.integers.end(), values.begin(), values.end());
    return values;
  }

  MPI_Count number(MPI_Count value) {
    return is_large_ ? contents_.large_counts.emplace_back(value)
                     : integer(static_cast<int>(value));
  }
  void numbers(Counts values, MPI_Count count, const char* what) {
    array(values, count, what);
    for (MPI_Count i = 0; i < count; ++i) number(values[i]);
  }
  MPI_Count count(MPI_Count value) { return number(count_of(value)); }
  // One length for all blocks, or one for each.
  void lengths(MPI_Count value, MPI_Count /*blocks*/ = 1) {
    if (value < 0) fail(ErrorClass::argument, "the block length {} is negative", value);
    number(value);
  }
  void lengths(Counts values, MPI_Count blocks) {
    array(values, blocks, "block lengths");
    for (MPI_Count i = 0; i < blocks; ++i) lengths(values[i]);
  }
  MPI_Aint address(MPI_Aint value) {
    return is_large_ ? number(value) : contents_.addresses.emplace_back(value);
  }
  // In bytes.
  MPI_Aint distance(Unit unit, MPI_Count value, const Datatype& item) {
    return unit == Unit::bytes ? address(value) : checked_product(number(value), item.extent());
  }
  DatatypePtr type(MPI_Datatype handle) {
    const Type& item = *contents_.types.emplace_back(handle).slot();
    shrinks_ |= item.external != item.map;
    return for_external32_ ? item.external : item.map;
  }
  // Whether any of the types is smaller in external32.
  bool shrinks() const { return shrinks_; }

  MPI_Datatype finish(DatatypePtr map) {
    const bool is_committed = contents_.combiner == MPI_COMBINER_RESIZED &&
                              contents_.types.front()->committed && lets_pass(Lapse::of_open_mpi);
    return wrap<Type>(Type{std::move(map), is_committed, Element::opaque, std::move(contents_)});
  }

 private:
  TypeContents contents_;
  bool is_large_, for_external32_, shrinks_ = false;
};

template <class Build>
int make(int combiner, Width width, MPI_Datatype* created, Build build,
         const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    MPI_Datatype& result = out(created);
    Maker maker(combiner, width);
    DatatypePtr map = build(maker), external = map;
    if (maker.shrinks()) {
      Maker again(combiner, width, true);
      external = build(again);
    }
    result = maker.finish(std::move(map));
    unwrap<Type>(result).external = std::move(external);
  };
  return enter(body, call);
}

int make_vector(int combiner, Unit unit, MPI_Count count, MPI_Count length, MPI_Count stride,
                MPI_Datatype handle, MPI_Datatype* created, Width width = Width::ordinary,
                const char* call = __builtin_FUNCTION()) {
  const auto build = [&](Maker& maker) {
    maker.count(count);
    maker.lengths(length);
    const DatatypePtr item = maker.type(handle);
    return Datatype::vector(count, length, maker.distance(unit, stride, *item), item);
  };
  return make(combiner, width, created, build, call);
}

// `lengths` is an array, or one number for all blocks.
template <class Lengths>
int make_indexed(int combiner, Unit unit, MPI_Count count, Lengths lengths, Counts offsets,
                 MPI_Datatype handle, MPI_Datatype* created, Width width = Width::ordinary,
                 const char* call = __builtin_FUNCTION()) {
  const auto build = [&](Maker& maker) {
    maker.lengths(lengths, maker.count(count));
    const DatatypePtr item = maker.type(handle);
    array(offsets, count, "displacements");
    Datatype::Builder builder;
    for (MPI_Count block = 0; block < count; ++block) {
      const MPI_Aint offset = maker.distance(unit, offsets[block], *item);
      if constexpr (std::is_integral_v<Lengths>) {
        builder.add(offset, lengths, item);
      } else {
        builder.add(offset, lengths[block], item);
      }
    }
    return builder.finish();
  };
  return make(combiner, width, created, build, call);
}

int make_struct(MPI_Count count, Counts lengths, Counts offsets, const MPI_Datatype* items,
                MPI_Datatype* created, Width width = Width::ordinary,
                const char* call = __builtin_FUNCTION()) {
  const auto build = [&](Maker& maker) {
    maker.lengths(lengths, maker.count(count));
    array(offsets, count, "displacements");
    array(items, count, "datatypes");
    Datatype::Builder builder;
    for (MPI_Count block = 0; block < count; ++block)
      builder.add(maker.address(offsets[block]), lengths[block], maker.type(items[block]));
    return builder.finish();
  };
  return make(MPI_COMBINER_STRUCT, width, created, build, call);
}

// On one axis of length `extent`: `block` indices from `start`, and again every `period` (if that
// is not zero) to the end of the axis, where the last block may be cut short.
struct AxisSelection {
  std::ptrdiff_t extent;
  std::ptrdiff_t start;
  std::ptrdiff_t block;
  std::ptrdiff_t period;
};

// The datatype spans the whole array. It is built from the fastest axis outwards.
DatatypePtr part_of_array(Maker& maker, std::vector<AxisSelection> axes, int order,
                          MPI_Datatype item) {
  if (axes.empty()) fail(ErrorClass::argument, "an array needs at least one axis");
  if (maker.integer(order) == MPI_ORDER_C) {
    std::ranges::reverse(axes);
  } else if (order != MPI_ORDER_FORTRAN) {
    fail(ErrorClass::argument, "{} is neither MPI_ORDER_C nor MPI_ORDER_FORTRAN", order);
  }
  DatatypePtr element = maker.type(item);
  for (const auto& [extent, start, block, period] : axes) {
    const std::ptrdiff_t step = element->extent();
    const Bounds whole_axis{0, checked_product(extent, step)};
    const std::ptrdiff_t room = std::max<std::ptrdiff_t>(extent - start, 0);
    const std::ptrdiff_t cycles = period == 0 ? 0 : room / period;
    const std::ptrdiff_t last_block = std::min(block, room - cycles * period);

    Datatype::Builder row;
    if (cycles > 0)
      row.add(start * step, cycles, period * step, Datatype::contiguous(block, element));
    if (last_block > 0) row.add((start + cycles * period) * step, last_block, element);
    element = row.finish(whole_axis);
  }
  return element;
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

int large::PMPI_Type_contiguous(MPI_Count count, MPI_Datatype item, MPI_Datatype* created,
                                Width width) {
  return make(MPI_COMBINER_CONTIGUOUS, width, created, [&](Maker& maker) {
    return Datatype::contiguous(maker.count(count), maker.type(item));
  });
}

PMS_FORWARD(PMPI_Type_vector, make_vector, MPI_COMBINER_VECTOR, Unit::items)
PMS_FORWARD(PMPI_Type_create_hvector, make_vector, MPI_COMBINER_HVECTOR, Unit::bytes)
PMS_FORWARD(PMPI_Type_hvector, make_vector, MPI_COMBINER_HVECTOR, Unit::bytes)
PMS_FORWARD(PMPI_Type_indexed, make_indexed, MPI_COMBINER_INDEXED, Unit::items)
PMS_FORWARD(PMPI_Type_create_hindexed, make_indexed, MPI_COMBINER_HINDEXED, Unit::bytes)
PMS_FORWARD(PMPI_Type_hindexed, make_indexed, MPI_COMBINER_HINDEXED, Unit::bytes)
PMS_FORWARD(PMPI_Type_create_indexed_block, make_indexed, MPI_COMBINER_INDEXED_BLOCK, Unit::items)
PMS_FORWARD(PMPI_Type_create_hindexed_block, make_indexed, MPI_COMBINER_HINDEXED_BLOCK, Unit::bytes)
PMS_FORWARD(PMPI_Type_create_struct, make_struct)
PMS_FORWARD(PMPI_Type_struct, make_struct)

int large::PMPI_Type_create_subarray(int axes, Counts extents, Counts lengths, Counts starts,
                                     int order, MPI_Datatype item, MPI_Datatype* created,
                                     Width width) {
  return make(MPI_COMBINER_SUBARRAY, width, created, [&](Maker& maker) {
    maker.numbers(extents, maker.integer(axes), "extents");
    maker.numbers(lengths, axes, "lengths");
    maker.numbers(starts, axes, "starts");
    std::vector<AxisSelection> selections;
    for (int axis = 0; axis < axes; ++axis) {
      const AxisSelection part{extents[axis], starts[axis], lengths[axis], 0};
      if (part.extent < (lets_pass(Lapse::of_mpich) ? 0 : 1) || part.start < 0 || part.block < 0 ||
          part.block > part.extent - part.start) {
        fail(ErrorClass::argument, "{} elements from index {} do not lie on axis {}, of extent {}",
             part.block, part.start, axis, part.extent);
      }
      selections.push_back(part);
    }
    return part_of_array(maker, selections, order, item);
  });
}

int large::PMPI_Type_create_darray(int ranks, int rank, int axes, Counts extents,
                                   const int distributions[], const int blocks[], const int grid[],
                                   int order, MPI_Datatype item, MPI_Datatype* created,
                                   Width width) {
  return make(MPI_COMBINER_DARRAY, width, created, [&](Maker& maker) {
    for (const int value : {ranks, rank, axes}) maker.integer(value);
    maker.numbers(extents, axes, "extents");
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

int large::PMPI_Type_create_resized(MPI_Datatype item, MPI_Count lower, MPI_Count extent,
                                    MPI_Datatype* created, Width width) {
  return make(MPI_COMBINER_RESIZED, width, created, [&](Maker& maker) {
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
    unwrap<Type>(result).external = original.external;
    inherit_attributes<Type>(type, result);
  });
}
