// Fields as the kernels see them: a matrix of vectors for each block.

template <class Object>
HWY_INLINE void prefetch(const Object* object) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t k = 0; k < sizeof(Object); k += cache_line) {
    __builtin_prefetch(reinterpret_cast<const char*>(object) + k);
  }
}

template <class M>
class View {
  using V = typename M::Lanes;
  using Tag = hn::DFromV<V>;

 public:
  explicit View(const Field& field)
      : blocks_(reinterpret_cast<M*>(field.storage().data())), lattice_(&field.lattice()) {}

  HWY_INLINE M& operator[](Block x) const { return blocks_[x]; }

  // The field at x + step. The result may live in `room`, whose default lasts for the expression.
  struct Room {
    Room() {}  // NOLINT(modernize-use-equals-default): that would zero the matrix.
    M matrix;
  };
  HWY_INLINE const M& operator()(Block x, Step step, Room&& room = Room()) const {
    const Stencil::Source source = lattice_->stencil.source(x, step);
    if (!source.is_pieced) return blocks_[source.index];
    assemble(lattice_->stencil.pieces(source), room.matrix);
    return room.matrix;
  }

  // At any sites, one for each lane.
  M gather(std::span<const Slot> slots) const {
    M matrix = diagonal<M>(1);
    auto* to = reinterpret_cast<RealOf<V>*>(&matrix);
    for (const Slot slot : slots) {
      const auto* from = reinterpret_cast<const RealOf<V>*>(&blocks_[slot.block]) + slot.lane;
      for (int k = 0; k < 2 * M::rows * M::columns; ++k)
        to[k * lanes_of<V>] = from[k * lanes_of<V>];
      ++to;
    }
    return matrix;
  }

 private:
  HWY_NOINLINE void assemble(const Stencil::Piece* piece, M& result) const {
    const hn::RebindToSigned<Tag> integers;
    for (bool is_first = true;; is_first = false, ++piece) {
      const auto pattern = load_pattern(integers, lattice_->stencil.pattern(*piece));
      const auto order =
          hn::IndicesFromVec(Tag(), hn::And(pattern, hn::Set(integers, lanes_of<V> - 1)));
      const auto untouched = hn::RebindMask(Tag(), pattern < hn::Zero(integers));
      const V* from = &blocks_[piece->block].elements[0].re;
      V* to = &result.elements[0].re;
      prefetch(&blocks_[piece->block] + 1);
#pragma GCC unroll 18
      for (int k = 0; k < 2 * M::rows * M::columns; ++k) {
        const V permuted = hn::TableLookupLanes(from[k], order);
        to[k] = is_first ? permuted : hn::IfThenElse(untouched, to[k], permuted);
      }
      if (piece->is_last) return;
    }
  }

  template <class Integers>
  static HWY_INLINE auto load_pattern(Integers integers, const std::int32_t* pattern) {
    const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, Integers>(), pattern);
    if constexpr (sizeof(RealOf<V>) == sizeof(std::int32_t)) {
      return narrow;
    } else {
      return hn::PromoteTo(integers, narrow);
    }
  }

  M* blocks_;
  const Lattice* lattice_;
};

template <class M>
using LinkView = std::array<View<M>, dimensions>;

template <class M>
LinkView<M> view_of(const Links& links) {
  return {View<M>(links[0]), View<M>(links[1]), View<M>(links[2]), View<M>(links[3])};
}

template <class V>
HWY_INLINE void add_lanes(Sum& sum, V terms, int used_lanes) {
  std::array<RealOf<V>, lanes_of<V>> lanes;
  hn::StoreU(terms, hn::DFromV<V>(), lanes.data());
  for (int lane = 0; lane < used_lanes; ++lane) sum.add(lanes[lane]);
}

// The means over the whole lattice of the values in the array that `at` returns for a block.
template <class Values>
std::vector<double> means(const Lattice& lattice, Values at) {
  std::array<Sum, std::tuple_size_v<decltype(at(Block{}))>> sums;
  for (const Block x : lattice.layout.blocks()) {
    const auto values = at(x);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      add_lanes(sums[k], values[k], lattice.layout.used_lanes(x));
    }
  }
  std::vector<double> totals = Sum::totals(sums, lattice.domain.comm);
  for (double& total : totals) total /= static_cast<double>(volume(lattice.domain.extents));
  return totals;
}

template <class Value>
double mean(const Lattice& lattice, Value at) {
  return means(lattice, [&](Block x) { return std::array{at(x)}; }).front();
}

// Sets each block of a field to what `at` returns, which must not read the field's other blocks.
template <class Value>
void assign(Field& field, Value at) {
  const View<decltype(at(Block{}))> view(field);
  for (const Block x : field.lattice().layout.blocks()) view[x] = at(x);
  field.update_halo();
}
