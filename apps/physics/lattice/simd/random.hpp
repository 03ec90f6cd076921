// The random numbers of one block in one step, from Philox4x32-10.

template <class V>
class Random {
  using Real = RealOf<V>;
  using Tag = hn::DFromV<V>;

 public:
  Random(const Dice& dice, const Layout& layout, Block x)
      : dice_(dice), sites_(layout.global_indices(x)) {}

  // Four numbers in (0, 1). A step may draw 256 times.
  std::array<V, 4> uniform() { return generate(draws_++, 0); }
  // The latest draw afresh, for a rejection loop. Later draws do not depend on how long that ran,
  // which is up to the slowest lane.
  std::array<V, 4> retry(std::uint32_t attempt) const { return generate(draws_ - 1, attempt); }

  // Each element has the weight exp(-|z|^2).
  template <class M>
  M gaussian() {
    M matrix;
    std::array<V, 4> r;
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
  HWY_NOINLINE std::array<V, 4> generate(std::uint32_t draw, std::uint32_t attempt) const {
    // A float has room for 23 bits and the half that keeps it off 0 and 1.
    constexpr int bits = sizeof(Real) == sizeof(float) ? 23 : 31;
    const philox4x32_key_t key{
        {static_cast<std::uint32_t>(dice_.key), static_cast<std::uint32_t>(dice_.key >> 32)}};
    std::array<std::array<std::int32_t, lanes_of<V>>, 4> words;
    // Unrolled, it would not be vectorised.
#pragma GCC unroll 1
    for (int lane = 0; lane < lanes_of<V>; ++lane) {
      const philox4x32_ctr_t counter{
          {sites_[lane], dice_.sweep, dice_.step << 8 | draw, dice_.stream << 16 | attempt}};
      const philox4x32_ctr_t result = philox4x32_R(10, counter, key);
      for (int k = 0; k < 4; ++k) {
        words[k][lane] = static_cast<std::int32_t>(result.v[k] >> (32 - bits));
      }
    }
    std::array<V, 4> numbers;
    for (int k = 0; k < 4; ++k) {
      const auto integers = hn::LoadU(hn::Rebind<std::int32_t, Tag>(), words[k].data());
      if constexpr (sizeof(Real) == sizeof(float)) {
        numbers[k] = hn::ConvertTo(Tag(), integers);
      } else {
        numbers[k] = hn::PromoteTo(Tag(), integers);
      }
      numbers[k] = (numbers[k] + constant<V>(0.5)) * constant<V>(1.0 / (1U << bits));
    }
    return numbers;
  }

  Dice dice_;
  const std::uint32_t* sites_;
  std::uint32_t draws_ = 0;
};
