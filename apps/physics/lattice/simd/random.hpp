// The random numbers of one block in one step, from Philox4x32-10.

// Four numbers in (0, 1).
template <class V>
using Draw = std::array<V, 4>;

// The generator of Salmon, Moraes, Dror and Shaw, on the low halves of 64-bit lanes. Compilers
// vectorise the scalar form with five shuffles for each product.
template <class Words>
HWY_INLINE void philox(Words& a, Words& b, Words& c, Words& d, std::uint64_t key) {
  constexpr std::uint32_t factor_of_a = 0xD2511F53, factor_of_c = 0xCD9E8D57;
  constexpr std::uint32_t low_step = 0x9E3779B9, high_step = 0xBB67AE85;
  const hn::DFromV<Words> wide;
  const hn::ScalableTag<std::uint32_t> narrow;
  auto low = static_cast<std::uint32_t>(key), high = static_cast<std::uint32_t>(key >> 32);
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round, low += low_step, high += high_step) {
    const Words first = hn::MulEven(hn::BitCast(narrow, a), hn::Set(narrow, factor_of_a));
    const Words second = hn::MulEven(hn::BitCast(narrow, c), hn::Set(narrow, factor_of_c));
    a = hn::ShiftRight<32>(second) ^ (b ^ hn::Set(wide, low));
    c = hn::ShiftRight<32>(first) ^ (d ^ hn::Set(wide, high));
    b = second;
    d = first;
  }
}

template <class V>
class Random {
  using Real = RealOf<V>;
  using Tag = hn::DFromV<V>;

 public:
  Random(const Dice& dice, const Layout& layout, Block x)
      : dice_(dice), sites_(layout.global_indices(x)) {}

  // That of the block which is so many further on.
  Random further_on(Block blocks) const {
    Random other = *this;
    other.sites_ += blocks * lanes_of<V>;
    return other;
  }

  // A step may draw 256 times.
  Draw<V> uniform() { return uniforms<1>().front(); }
  // Several draws at once are faster, since one alone leaves most of the core waiting.
  template <int Count>
  std::array<Draw<V>, Count> uniforms() {
    return generate<Count>(std::exchange(draws_, draws_ + Count), 0);
  }
  // A draw afresh for each attempt of a rejection loop, and attempt 0 is the draw itself. Later
  // draws do not depend on how long the loop ran, which is up to the slowest lane.
  Draw<V> attempt(std::uint32_t draw, std::uint32_t number) const {
    return generate<1>(draw, number).front();
  }

  // Each element has the weight exp(-|z|^2).
  template <class M>
  M gaussian() {
    M matrix;
    Draw<V> r;
    for (std::size_t k = 0; k < matrix.elements.size(); ++k) {
      if (k % 2 == 0) r = uniform();
      matrix.elements[k] =
          hn::Sqrt(hn::Neg(hn::Log(Tag(), r[k % 2 * 2]))) * phase(r[k % 2 * 2 + 1]);
    }
    return matrix;
  }

  static HWY_INLINE Complex<V> phase(V turns) {
    const V angle = constant<V>(2 * std::numbers::pi) * turns;
    return {hn::Cos(Tag(), angle), hn::Sin(Tag(), angle)};
  }

 private:
  template <int Count>
  HWY_NOINLINE std::array<Draw<V>, Count> generate(std::uint32_t first,
                                                   std::uint32_t attempt) const {
    // A float has room for 23 bits and the half that keeps it off 0 and 1.
    constexpr int bits = sizeof(Real) == sizeof(float) ? 23 : 31;
    using Words = Vector<std::uint64_t>;
    const hn::DFromV<Words> wide;
    const hn::Rebind<std::uint32_t, hn::DFromV<Words>> half;
    std::array<std::array<std::array<std::uint32_t, lanes_of<V>>, 4>, Count> words;
#pragma GCC unroll 1
    for (int draw = 0; draw < Count; ++draw) {
      for (int lane = 0; lane < lanes_of<V>; lane += lanes_of<Words>) {
        Words a = hn::PromoteTo(wide, hn::LoadU(half, sites_ + lane));
        Words b = hn::Set(wide, dice_.sweep);
        Words c = hn::Set(wide, dice_.step << 8 | (first + draw));
        Words d = hn::Set(wide, dice_.stream << 16 | attempt);
        philox(a, b, c, d, dice_.key);
        hn::StoreU(hn::TruncateTo(half, a), half, &words[draw][0][lane]);
        hn::StoreU(hn::TruncateTo(half, b), half, &words[draw][1][lane]);
        hn::StoreU(hn::TruncateTo(half, c), half, &words[draw][2][lane]);
        hn::StoreU(hn::TruncateTo(half, d), half, &words[draw][3][lane]);
      }
    }
    std::array<Draw<V>, Count> numbers;
    for (int draw = 0; draw < Count; ++draw) {
      for (int k = 0; k < 4; ++k) {
        const auto word = hn::LoadU(hn::Rebind<std::uint32_t, Tag>(), words[draw][k].data());
        const auto integers =
            hn::BitCast(hn::Rebind<std::int32_t, Tag>(), hn::ShiftRight<32 - bits>(word));
        V& number = numbers[draw][k];
        if constexpr (sizeof(Real) == sizeof(float)) {
          number = hn::ConvertTo(Tag(), integers);
        } else {
          number = hn::PromoteTo(Tag(), integers);
        }
        number = (number + constant<V>(0.5)) * constant<V>(1.0 / (1U << bits));
      }
    }
    return numbers;
  }

  Dice dice_;
  const std::uint32_t* sites_;
  std::uint32_t draws_ = 0;
};
