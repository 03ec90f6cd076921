// Sessions beside MPI_Init. tests/launcher/test_sessions.py has programs that use them alone.
#include "world.hpp"

namespace {

struct Session : Owned<MPI_Session, MPI_Session_finalize> {
  Session() : Owned(MPI_SESSION_NULL) {
    MPI_Info info = MPI_INFO_NULL;
    MPI_Info_create(&info);
    MPI_Info_set(info, "thread_level", "MPI_THREAD_SERIALIZED");
    MPI_Session_init(info, MPI_ERRORS_RETURN, out());
    MPI_Info_free(&info);
  }
};

// The ranks of one parity, highest first.
struct Half : Group {
  Half(MPI_Session session, int parity) {
    Group world;
    MPI_Group_from_session_pset(session, "mpi://WORLD", world.out());
    Ints members;
    for (int rank = last(); rank >= 0; --rank) {
      if (rank % 2 == parity) members.push_back(rank);
    }
    MPI_Group_incl(world, static_cast<int>(members.size()), members.data(), out());
  }
};

TEST(LaterSessions, ListTheirProcessSets) {
  const Session session;
  int count = 0, room = 0;
  MPI_Session_get_num_psets(session, MPI_INFO_NULL, &count);
  std::vector<std::string> names;
  for (int number = 0; number < count; ++number, room = 0) {
    MPI_Session_get_nth_pset(session, MPI_INFO_NULL, number, &room, nullptr);
    MPI_Session_get_nth_pset(session, MPI_INFO_NULL, number, &room,
                             names.emplace_back(room - 1, ' ').data());
  }
  EXPECT_EQ(names, (std::vector<std::string>{"mpi://WORLD", "mpi://SELF"}));
  const int code = MPI_Group_from_session_pset(session, "mpi://OTHER", Group().out());
  EXPECT_EQ(class_of(code), MPI_ERR_ARG);
  EXPECT_NE(text_of(code).find("'mpi://OTHER' is not a process set"), std::string::npos);
}

TEST(LaterSessions, MakeCommunicatorsFromGroupsAlone) {
  const Session session;
  const Half own(session, me() % 2), other(session, 1 - me() % 2);
  Comm half, both;
  MPI_Comm_create_from_group(own, "half", MPI_INFO_NULL, MPI_ERRORS_RETURN, half.out());
  int first = me();
  MPI_Bcast(&first, 1, MPI_INT, 0, half);
  EXPECT_EQ(first, last() - (last() + me()) % 2);
  EXPECT_EQ(class_of(MPI_Bcast(&first, -1, MPI_INT, 0, half)), MPI_ERR_COUNT);

  MPI_Intercomm_create_from_groups(own, 0, other, 0, "both", MPI_INFO_NULL, MPI_ERRORS_RETURN,
                                   both.out());
  int one = 1, others = 0;
  MPI_Allreduce(&one, &others, 1, MPI_INT, MPI_SUM, both);
  EXPECT_EQ(others, ranks() - ranks(half));
}

TEST(LaterSessions, LendTheirBufferOnlyToTheirOwnCommunicators) {
  const Session with, without;
  MPI_Session_attach_buffer(with, MPI_BUFFER_AUTOMATIC, 0);
  for (const MPI_Session session : {MPI_Session{with}, MPI_Session{without}}) {
    Comm half, copy;
    MPI_Comm_create_from_group(Half(session, me() % 2), "half", MPI_INFO_NULL, MPI_ERRORS_RETURN,
                               half.out());
    MPI_Comm_dup(half, copy.out());
    Ints numbers(2000);
    const int code = MPI_Bsend(numbers.data(), 2000, MPI_INT, me(copy), 0, copy);
    EXPECT_EQ(class_of(code), session == with ? MPI_SUCCESS : MPI_ERR_BUFFER);
    if (code == MPI_SUCCESS)
      MPI_Recv(numbers.data(), 2000, MPI_INT, me(copy), 0, copy, MPI_STATUS_IGNORE);
  }
}

}  // namespace
