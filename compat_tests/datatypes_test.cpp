#include "world.hpp"

namespace {

using Extent = std::pair<MPI_Aint, MPI_Aint>;

// Which ints of an array a datatype picks, in order.
Ints picked_by(MPI_Datatype type, int count = 1) {
  const Ints array = counting(1000, -500);
  Ints picked(1000);
  MPI_Status status;
  MPI_Sendrecv(&array[500], count, type, ahead(), 0, picked.data(), 1000, MPI_INT, behind(), 0,
               MPI_COMM_WORLD, &status);
  picked.resize(count_in(status));
  return picked;
}

Extent extent_of(MPI_Datatype type, decltype(&MPI_Type_get_extent) get = MPI_Type_get_extent) {
  Extent extent;
  get(type, &extent.first, &extent.second);
  return extent;
}

TEST(Datatype, VectorsStepForwardsAndBackwards) {
  Type forwards;
  Type backwards;
  MPI_Type_vector(2, 2, 3, MPI_INT, forwards.out());
  MPI_Type_create_hvector(3, 1, -8, MPI_INT, backwards.out());
  EXPECT_EQ(picked_by(forwards.committed(), 2), (Ints{0, 1, 3, 4, 5, 6, 8, 9}));
  EXPECT_EQ(picked_by(backwards.committed()), (Ints{0, -2, -4}));
  EXPECT_EQ(extent_of(backwards), Extent(-16, 20));
}

TEST(Datatype, IndexedBlocksKeepTheirOrderAndMayBeEmpty) {
  const Ints lengths{2, 0, 1};
  const Ints places{5, 99, 1};
  const std::array<MPI_Aint, 3> offsets{20, 396, 4};
  std::array<Type, 4> types;
  MPI_Type_indexed(3, lengths.data(), places.data(), MPI_INT, types[0].out());
  MPI_Type_create_hindexed(3, lengths.data(), offsets.data(), MPI_INT, types[1].out());
  MPI_Type_create_indexed_block(3, 1, places.data(), MPI_INT, types[2].out());
  MPI_Type_create_hindexed_block(3, 1, offsets.data(), MPI_INT, types[3].out());
  EXPECT_EQ(picked_by(types[0].committed()), (Ints{5, 6, 1}));
  EXPECT_EQ(picked_by(types[1].committed()), (Ints{5, 6, 1}));
  EXPECT_EQ(picked_by(types[2].committed()), places);
  EXPECT_EQ(picked_by(types[3].committed()), places);
  EXPECT_EQ(extent_of(types[0]), Extent(4, 24));
}

TEST(Datatype, ASubarrayFollowsItsOrder) {
  const Ints whole{4, 5};
  const Ints part{2, 2};
  const Ints corner{1, 2};
  Type rows;
  Type columns;
  MPI_Type_create_subarray(2, whole.data(), part.data(), corner.data(), MPI_ORDER_C, MPI_INT,
                           rows.out());
  MPI_Type_create_subarray(2, whole.data(), part.data(), corner.data(), MPI_ORDER_FORTRAN, MPI_INT,
                           columns.out());
  EXPECT_EQ(picked_by(rows.committed()), (Ints{7, 8, 12, 13}));
  EXPECT_EQ(picked_by(columns.committed()), (Ints{9, 10, 13, 14}));
  EXPECT_EQ(extent_of(rows), Extent(0, 80));
  EXPECT_EQ(extent_of(rows, MPI_Type_get_true_extent), Extent(28, 28));
}

TEST(Datatype, ADistributedArrayIsOneRanksShare) {
  const Ints whole{3, 7};
  const Ints ways{MPI_DISTRIBUTE_BLOCK, MPI_DISTRIBUTE_CYCLIC};
  const Ints blocks{MPI_DISTRIBUTE_DFLT_DARG, 2};
  const Ints grid{2, 2};
  Type share;
  MPI_Type_create_darray(4, 3, 2, whole.data(), ways.data(), blocks.data(), grid.data(),
                         MPI_ORDER_C, MPI_INT, share.out());
  EXPECT_EQ(picked_by(share.committed()), (Ints{16, 17, 20}));
}

TEST(Datatype, ResizingInterleavesColumnsAndOutlivesItsParts) {
  Type narrow;
  {
    Type column;
    MPI_Type_vector(2, 1, 3, MPI_INT, column.out());
    MPI_Type_create_resized(column, 0, sizeof(int), narrow.out());
  }
  Type copy;
  MPI_Type_dup(narrow.committed(), copy.out());
  EXPECT_EQ(picked_by(copy, 3), (Ints{0, 3, 1, 4, 2, 5}));
}

TEST(Datatype, AStructIsPaddedAsTheCompilerPadsIt) {
  struct Site {
    double field;
    char parity;
  };
  const Ints lengths{1, 1};
  const std::array<MPI_Aint, 2> offsets{offsetof(Site, field), offsetof(Site, parity)};
  const std::array members{MPI_DOUBLE, MPI_CHAR};
  Type site;
  MPI_Type_create_struct(2, lengths.data(), offsets.data(), members.data(), site.out());
  EXPECT_EQ(extent_of(site), Extent(0, sizeof(Site)));
  std::array<Site, 2> sites{{{0.5, 'e'}, {1.0 * me(), 'o'}}};
  MPI_Sendrecv_replace(sites.data(), 2, site.committed(), ahead(), 0, behind(), 0, MPI_COMM_WORLD,
                       MPI_STATUS_IGNORE);
  EXPECT_EQ(sites[1].field, behind());
  EXPECT_EQ(sites[1].parity, 'o');
}

TEST(Datatype, AbsoluteAddressesStartFromBottom) {
  int value = me();
  MPI_Aint address = 0;
  MPI_Get_address(&value, &address);
  Type absolute;
  MPI_Type_create_hindexed_block(1, 1, &address, MPI_INT, absolute.out());
  MPI_Sendrecv_replace(MPI_BOTTOM, 1, absolute.committed(), ahead(), 0, behind(), 0, MPI_COMM_WORLD,
                       MPI_STATUS_IGNORE);
  EXPECT_EQ(value, behind());
}

// No link's fragments are a multiple of 7 or 11 bytes.
TEST(Datatype, FragmentsThatEndInsideAnElementLeaveTheGapsAlone) {
  constexpr int pieces = 9000;
  constexpr int bytes = pieces * 7 * 11;
  Type sevens;
  Type elevens;
  MPI_Type_vector(bytes / 7, 7, 9, MPI_CHAR, sevens.out());
  MPI_Type_vector(bytes / 11, 11, 12, MPI_CHAR, elevens.out());
  std::string sent(2L * bytes, '-');
  std::string expected(2L * bytes, '.');
  std::string received = expected;
  for (int i = 0; i < bytes; ++i) {
    sent[i / 7 * 9 + i % 7] = static_cast<char>('a' + (i + me()) % 23);
    expected[i / 11 * 12 + i % 11] = static_cast<char>('a' + (i + behind()) % 23);
  }
  MPI_Sendrecv(sent.data(), 1, sevens.committed(), ahead(), 0, received.data(), 1,
               elevens.committed(), behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  EXPECT_TRUE(received == expected);
}

TEST(Datatype, APartlyFilledElementHasNoCount) {
  Type triple;
  MPI_Type_contiguous(3, MPI_INT, triple.out());
  Ints received(6);
  MPI_Status status;
  MPI_Sendrecv(counting(4).data(), 4, MPI_INT, ahead(), 0, received.data(), 2, triple.committed(),
               behind(), 0, MPI_COMM_WORLD, &status);
  int elements = 0;
  MPI_Get_elements(&status, triple, &elements);
  EXPECT_EQ(elements, 4);
  EXPECT_EQ(count_in(status, triple), MPI_UNDEFINED);
}

TEST(Datatype, MayBeFreedWhileAMessageUsesIt) {
  constexpr int count = 100000;
  const Ints sent = counting(2 * count);
  MPI_Request request = MPI_REQUEST_NULL;
  {
    Type evens;
    MPI_Type_vector(count, 1, 2, MPI_INT, evens.out());
    MPI_Isend(sent.data(), 1, evens.committed(), ahead(), 0, MPI_COMM_WORLD, &request);
  }
  Ints received(count);
  MPI_Recv(received.data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  for (int i = 0; i < count; ++i) ASSERT_EQ(received[i], 2 * i);
}

TEST(Datatype, TellsWhatItWasMadeFrom) {
  Type vector;
  MPI_Type_vector(2, 3, 4, MPI_DOUBLE, vector.out());
  Ints envelope(4);
  MPI_Type_get_envelope(vector, &envelope.front(), &envelope[1], &envelope[2], &envelope[3]);
  EXPECT_EQ(envelope, (Ints{3, 0, 1, MPI_COMBINER_VECTOR}));
  Ints integers(3);
  MPI_Aint none = 0;
  MPI_Datatype element = MPI_DATATYPE_NULL;
  MPI_Type_get_contents(vector, 3, 0, 1, integers.data(), &none, &element);
  EXPECT_EQ(integers, (Ints{2, 3, 4}));
  EXPECT_EQ(element, MPI_DOUBLE);
}

TEST(PmsOnlyPack, External32HasTheStandardsSizesAndOrder) {
  const std::array values{-2L, 3L};
  std::string packed(8, '?');
  MPI_Aint end = 0;
  MPI_Pack_external("external32", values.data(), 2, MPI_LONG, packed.data(), 8, &end);
  EXPECT_EQ(packed, std::string("\xff\xff\xff\xfe\0\0\0\3", 8));
  std::array<long, 2> unpacked{};
  MPI_Aint position = 0;
  MPI_Unpack_external("external32", packed.data(), 8, &position, unpacked.data(), 2, MPI_LONG);
  EXPECT_EQ(unpacked, values);
}

TEST(Pack, GivesWhatATypedReceiveExpects) {
  Type evens;
  MPI_Type_vector(3, 1, 2, MPI_INT, evens.out());
  int bytes = 0;
  MPI_Pack_size(1, evens.committed(), MPI_COMM_WORLD, &bytes);
  std::vector<char> packed(bytes);
  int end = 0;
  MPI_Pack(counting(5).data(), 1, evens, packed.data(), bytes, &end, MPI_COMM_WORLD);
  Ints received(3);
  MPI_Sendrecv(packed.data(), end, MPI_PACKED, ahead(), 0, received.data(), 3, MPI_INT, behind(), 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, (Ints{0, 2, 4}));
  Ints unpacked(5, -1);
  int position = 0;
  MPI_Unpack(packed.data(), end, &position, unpacked.data(), 1, evens, MPI_COMM_WORLD);
  EXPECT_EQ(unpacked, (Ints{0, -1, 2, -1, 4}));
  EXPECT_EQ(position, end);
}

}  // namespace
