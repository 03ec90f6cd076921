#include <algorithm>
#include <cmath>
#include <complex>

#include "world.hpp"

namespace {

constexpr std::array array_lengths{0, 1, 60, 61, 1000, 70001};

// Of data_of() over the first `terms` ranks.
Ints sum_of(int terms, int count, int first = 0) {
  Ints sum(count);
  for (int i = 0; i < count; ++i) sum[i] = terms * (first + i) + terms * (terms - 1) / 2;
  return sum;
}

template <class T>
T over_all(T value, MPI_Datatype type, MPI_Op op) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, op, MPI_COMM_WORLD);
  return value;
}

// The map x -> factor * x + term. Composing them is associative but not commutative.
struct Map {
  unsigned factor;
  unsigned term;

  static Map of(int rank) { return {2U * rank + 3, rank + 1U}; }
  static Map of_first(int count) {
    return count == 0 ? Map{1, 0} : of_first(count - 1).then(of(count - 1));
  }
  Map then(Map next) const { return {next.factor * factor, next.factor * term + next.term}; }
  bool operator==(const Map&) const = default;
};

void compose(void* left, void* right, int* count, MPI_Datatype* /*type*/) {
  Map* results = static_cast<Map*>(right);
  for (int i = 0; i < *count; ++i) results[i] = static_cast<Map*>(left)[i].then(results[i]);
}

TEST(Allreduce, SumsEverySizeAlsoInPlace) {
  for (const int count : array_lengths) {
    Ints terms = counting(count, me());
    Ints sum(count);
    MPI_Allreduce(terms.data(), sum.data(), count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    ASSERT_EQ(sum, sum_of(ranks(), count));
    ASSERT_EQ(terms, counting(count, me()));
    MPI_Allreduce(MPI_IN_PLACE, terms.data(), count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    ASSERT_EQ(terms, sum);
  }
}

TEST(Allreduce, KnowsEveryOperator) {
  const bool first = me() == 0;
  EXPECT_EQ(over_all<short>(static_cast<short>(-me()), MPI_SHORT, MPI_MIN), -last());
  EXPECT_EQ(over_all<unsigned>(first ? ~0U : 1, MPI_UNSIGNED, MPI_MAX), ~0U);
  EXPECT_EQ(over_all<float>(2, MPI_FLOAT, MPI_PROD), std::ldexp(1.0F, ranks()));
  EXPECT_EQ(over_all<long double>(0.5, MPI_LONG_DOUBLE, MPI_SUM), 0.5 * ranks());
  EXPECT_EQ(over_all<int>(first ? 0 : 1, MPI_INT, MPI_LAND), 0);
  EXPECT_EQ(over_all<bool>(first, MPI_CXX_BOOL, MPI_LOR), true);
  EXPECT_EQ(over_all<int>(1, MPI_INT, MPI_LXOR), ranks() % 2);
  EXPECT_EQ(over_all<long>(first ? 6 : 7, MPI_LONG, MPI_BAND), 6);
  EXPECT_EQ(over_all<unsigned char>(first ? 6 : 2, MPI_BYTE, MPI_BOR), 6);
  EXPECT_EQ(over_all<std::uint64_t>(5, MPI_UINT64_T, MPI_BXOR), ranks() % 2 * 5);
  EXPECT_EQ(over_all<std::complex<double>>({1, -2}, MPI_C_DOUBLE_COMPLEX, MPI_SUM),
            std::complex<double>(ranks(), -2 * ranks()));
}

TEST(Allreduce, LocatesTheLowestRankOnATie) {
  struct Located {
    double value;
    int rank;
  };
  const Located mine{me() >= ranks() / 2 ? 1.0 : 0.0, me()};
  EXPECT_EQ(over_all(mine, MPI_DOUBLE_INT, MPI_MAXLOC).rank, ranks() / 2);
  EXPECT_EQ(over_all(mine, MPI_DOUBLE_INT, MPI_MINLOC).rank, 0);
}

TEST(Reduce, DeliversToAnyRoot) {
  for (const int root : {0, ranks() / 2, last()}) {
    for (const int count : array_lengths) {
      Ints terms = counting(count, me());
      const bool is_root = me() == root;
      MPI_Reduce(is_root ? MPI_IN_PLACE : terms.data(), is_root ? terms.data() : nullptr, count,
                 MPI_INT, MPI_SUM, root, MPI_COMM_WORLD);
      ASSERT_EQ(terms, is_root ? sum_of(ranks(), count) : counting(count, me()));
    }
  }
}

TEST(ReduceScatter, GivesEachRankItsPart) {
  Ints parts(ranks());
  for (int rank = 0; rank < ranks(); ++rank) parts[rank] = (rank + 1) % 3 * 500;
  const Ints terms = counting(1000 * ranks(), me());
  Ints part(parts[me()]);
  MPI_Reduce_scatter(terms.data(), part.data(), parts.data(), MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  EXPECT_EQ(part, sum_of(ranks(), parts[me()], std::reduce(parts.begin(), parts.begin() + me())));
  part.resize(3);
  MPI_Reduce_scatter_block(terms.data(), part.data(), 3, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  EXPECT_EQ(part, sum_of(ranks(), 3, 3 * me()));
}

TEST(ReduceScatter, WorksInPlaceOnLongRaggedParts) {
  Ints parts(ranks());
  for (int rank = 0; rank < ranks(); ++rank) parts[rank] = (rank * 2 % 3 * 200000 + 7) / ranks();
  Ints terms = counting(std::reduce(parts.begin(), parts.end()), me());
  MPI_Reduce_scatter(MPI_IN_PLACE, terms.data(), parts.data(), MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  terms.resize(parts[me()]);
  EXPECT_TRUE(terms ==
              sum_of(ranks(), parts[me()], std::reduce(parts.begin(), parts.begin() + me())));
}

// PMS-MPI has another method for terms of up to 32 KiB.
TEST(ReduceScatter, StaysRightWhenFrequentAndBetweenOtherCollectives) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  for (int call = 0; call < 24; ++call) {
    Ints parts(ranks());
    for (int rank = 0; rank < ranks(); ++rank) parts[rank] = (rank + call) % 3 * (call % 4 * 9 + 1);
    if (call >= 20) parts.back() += 8191 + call % 4 - std::reduce(parts.begin(), parts.end());
    const Ints terms = counting(std::reduce(parts.begin(), parts.end()), me() + call);
    Ints part = terms;
    MPI_Reduce_scatter(call % 2 == 0 ? MPI_IN_PLACE : terms.data(), part.data(), parts.data(),
                       MPI_INT, MPI_SUM, comm);
    part.resize(parts[me()]);
    EXPECT_EQ(part,
              sum_of(ranks(), parts[me()], std::reduce(parts.begin(), parts.begin() + me(), call)));
    if (call % 3 != 0) continue;
    const int own = me() + call;
    Ints all(ranks());
    MPI_Allgather(&own, 1, MPI_INT, all.data(), 1, MPI_INT, comm);
    EXPECT_EQ(all, counting(ranks(), call));
  }
}

// The middle one is a whole number of the pieces in which PMS-MPI goes.
TEST(Scan, AndExscanSumLongArraysAlsoInPlace) {
  for (const int count : {1, 2 * 32769, 100001}) {
    for (const bool is_in_place : {false, true}) {
      const Ints terms = counting(count, me());
      Ints inclusive = terms, exclusive = terms;
      const void* given = is_in_place ? MPI_IN_PLACE : terms.data();
      MPI_Scan(given, inclusive.data(), count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
      MPI_Exscan(given, exclusive.data(), count, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
      ASSERT_TRUE(inclusive == sum_of(me() + 1, count));
      ASSERT_TRUE(me() == 0 || exclusive == sum_of(me(), count));
    }
  }
}

// PMS-MPI changes its method after a few calls, and lets low ranks run hundreds of calls ahead.
TEST(Scan, AndExscanStayRightWhileSomeRanksFallBehind) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  for (int call = 0; call < 800; ++call) {
    if (call % 80 == 20 && call < 320 &&
        me() == std::array{last(), 0, ranks() / 2, last()}[call / 80])
      stay_away(30);
    const std::array counts{1, 4, 5, 24, 25, 28, 29, 128, 128 + call / 80};
    const int count = call < 160 ? counts[call % counts.size()] : call < 300 ? 127 : 3;
    const Ints terms = counting(count, me() + call);
    Ints result = terms;
    const bool is_exclusive = call % 2 == 0;
    (is_exclusive ? MPI_Exscan : MPI_Scan)(call % 3 == 0 ? MPI_IN_PLACE : terms.data(),
                                           result.data(), count, MPI_INT, MPI_SUM, comm);
    const int summed = is_exclusive ? me() : me() + 1;
    EXPECT_TRUE(summed == 0 || result == sum_of(summed, count, call)) << "call " << call;
  }
}

TEST(UserOperator, IsAppliedInRankOrderByEveryReduction) {
  Type map;
  MPI_Type_contiguous(2, MPI_UNSIGNED, map.out());
  MPI_Op op = MPI_OP_NULL;
  MPI_Op_create(compose, 0, &op);
  for (const int count : {1, 100, 40000}) {
    const auto all_are = [count](Map value) { return std::vector<Map>(count, value); };
    const std::vector<Map> mine = all_are(Map::of(me()));
    std::vector<Map> result(count);
    MPI_Allreduce(mine.data(), result.data(), count, map.committed(), op, MPI_COMM_WORLD);
    ASSERT_EQ(result, all_are(Map::of_first(ranks())));
    MPI_Scan(mine.data(), result.data(), count, map, op, MPI_COMM_WORLD);
    ASSERT_EQ(result, all_are(Map::of_first(me() + 1)));
    MPI_Exscan(mine.data(), result.data(), count, map, op, MPI_COMM_WORLD);
    ASSERT_TRUE(me() == 0 || result == all_are(Map::of_first(me())));
    MPI_Reduce(mine.data(), result.data(), count, map, op, ranks() / 2, MPI_COMM_WORLD);
    ASSERT_TRUE(me() != ranks() / 2 || result == all_are(Map::of_first(ranks())));
  }
  MPI_Op_free(&op);
}

// Every order of adding these rounds differently.
double awkward_term(int rank) { return std::sin(rank + 1.0) * std::pow(10.0, rank * 7 % 13); }

// The documented order: leading pairs until a power of two is left, then a balanced tree.
double documented_sum(int terms) {
  std::vector<double> values(terms);
  for (int rank = 0; rank < terms; ++rank) values[rank] = awkward_term(rank);
  const auto join_at = [&values](int left) {
    values[left] += values[left + 1];
    values.erase(values.begin() + left + 1);
  };
  for (int left = 0; (values.size() & (values.size() - 1)) != 0; ++left) join_at(left);
  while (values.size() > 1) {
    for (int left = 0; left < std::ssize(values); ++left) join_at(left);
  }
  return values.front();
}

TEST(PmsOnlyReduction, HasTheSameBitsWhateverTheLinkSizeRootOrPlacement) {
  Comm reversed;
  MPI_Comm_split(MPI_COMM_WORLD, 0, -me(), reversed.out());
  for (MPI_Comm comm : {MPI_COMM_WORLD, MPI_Comm(reversed)}) {
    for (const int count : {1, 100, 40000}) {
      const std::vector<double> terms(count, awkward_term(me(comm)));
      const std::vector<double> expected(count, documented_sum(ranks()));
      std::vector<double> sum(count);
      MPI_Reduce(terms.data(), sum.data(), count, MPI_DOUBLE, MPI_SUM, ranks() / 3, comm);
      ASSERT_TRUE(me(comm) != ranks() / 3 || sum == expected);
      MPI_Allreduce(terms.data(), sum.data(), count, MPI_DOUBLE, MPI_SUM, comm);
      ASSERT_EQ(sum, expected);
      const int part = count / ranks();
      std::vector<double> own(part), later(count);
      MPI_Reduce_scatter_block(terms.data(), own.data(), part, MPI_DOUBLE, MPI_SUM, comm);
      ASSERT_EQ(own, std::vector(part, expected.front()));
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Iallreduce(terms.data(), later.data(), count, MPI_DOUBLE, MPI_SUM, comm, &request);
      MPI_Wait(&request, MPI_STATUS_IGNORE);
      ASSERT_EQ(later, expected);
    }
  }
}

TEST(PmsOnlyReduction, AReduceScatterHasThoseBitsInEveryCall) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  const std::vector<double> terms(ranks(), awkward_term(me()));
  for (int call = 0; call < 10; ++call) {
    double sum = 0;
    MPI_Reduce_scatter_block(terms.data(), &sum, 1, MPI_DOUBLE, MPI_SUM, comm);
    EXPECT_EQ(sum, documented_sum(ranks()));
  }
}

TEST(PmsOnlyReduction, AScanHasTheBitsOfRecursiveDoublingInEveryCall) {
  std::vector<double> totals(ranks());
  for (int rank = 0; rank < ranks(); ++rank) totals[rank] = awkward_term(rank);
  const double term = totals[me()];
  double below = 0;
  for (int distance = 1; distance < ranks(); distance *= 2) {
    if (distance <= me()) below += totals[me() - distance];
    for (int rank = last(); rank >= distance; --rank) totals[rank] += totals[rank - distance];
  }
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  for (int call = 0; call < 10; ++call) {
    const int count = std::array{1, 8, 64}[call % 3];
    const std::vector terms(count, term);
    std::vector<double> inclusive(count), exclusive(count);
    MPI_Scan(terms.data(), inclusive.data(), count, MPI_DOUBLE, MPI_SUM, comm);
    MPI_Exscan(terms.data(), exclusive.data(), count, MPI_DOUBLE, MPI_SUM, comm);
    EXPECT_EQ(inclusive, std::vector(count, totals[me()]));
    EXPECT_EQ(exclusive, std::vector(count, below));
  }
}

TEST(PmsOnlyReduction, AFrequentScanFailsAboveARankWithAnotherCountAndThenWorksAgain) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  for (const int count_of_first : {2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 2, 3, 2, 200, 2}) {
    const int count = me() == 0 ? count_of_first : 2;
    const Ints terms = counting(count, me());
    Ints result(count);
    const int code = MPI_Scan(terms.data(), result.data(), count, MPI_INT, MPI_SUM, comm);
    EXPECT_EQ(code == MPI_SUCCESS, me() == 0 || count_of_first == 2);
    EXPECT_TRUE(code != MPI_SUCCESS || result == sum_of(me() + 1, count));
  }
}

}  // namespace
