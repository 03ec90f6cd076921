#include "exchanges.hpp"

#include <future>

namespace bench {
namespace {

constexpr int face_stride = 4;
// Longer faces share one block, to save memory; they overflow the cache anyway.
constexpr int most_words_for_own_block = 1 << 17;
constexpr int burst_messages = 64, shifts_per_thread = 1000;

template <class Act>
void for_each_cut(const Torus& torus, Act act) {
  for (int way = directions - 1; way >= 0; --way) {
    if (torus.neighbours[way] != torus.rank) act(way);
  }
}

// One way only: rank 0 and its partner take turns.
void bounce(Payload& payload, int partner) {
  const Torus& torus = payload.torus;
  const int sender = payload.step % 2 == 0 ? 0 : partner;
  if (torus.rank == sender) {
    MPI_Send(payload.produce(0), payload.words, MPI_UINT64_T, partner - sender, 0, torus.comm);
  } else if (torus.rank == partner - sender) {
    MPI_Recv(payload.received(0), payload.words, MPI_UINT64_T, sender, 0, torus.comm,
             MPI_STATUS_IGNORE);
    payload.check(0, payload.stamp(sender, 0));
  }
}

void pingpong(Payload& payload) { bounce(payload, 1); }
void pingpong_far(Payload& payload) { bounce(payload, payload.torus.farthest); }

template <int stride>
void shift_all_ways(Payload& payload, int count, MPI_Datatype type) {
  const Torus& torus = payload.torus;
  for_each_cut(torus, [&](int way) {
    const int from = torus.neighbours[way ^ 1];
    const int block = payload.words > most_words_for_own_block ? 0 : way;
    MPI_Sendrecv(payload.produce<stride>(block), count, type, torus.neighbours[way], way,
                 payload.received<stride>(block), count, type, from, way, torus.comm,
                 MPI_STATUS_IGNORE);
    payload.check<stride>(block, payload.stamp(from, block));
  });
}

void halo(Payload& payload) { shift_all_ways<1>(payload, payload.words, MPI_UINT64_T); }

Operation halo_strided(Payload& payload) {
  const auto face = kept<MPI_Datatype>(MPI_DATATYPE_NULL, MPI_Type_free);
  MPI_Type_vector(payload.words, 1, face_stride, MPI_UINT64_T, face.get());
  MPI_Type_commit(face.get());
  return [&payload, face] { shift_all_ways<face_stride>(payload, 1, *face); };
}

struct Halo {
  // `receive` and `send` are MPI_Irecv and MPI_Isend, or their persistent forms.
  template <class Receive, class Send, class Face>
  Halo(Payload& payload, Receive receive, Send send, Face face) {
    const Torus& torus = payload.torus;
    for_each_cut(torus, [&](int way) {
      receive(payload.received(way), payload.words, MPI_UINT64_T, torus.neighbours[way ^ 1], way,
              torus.comm, &requests[count++]);
    });
    for_each_cut(torus, [&](int way) {
      send((payload.*face)(way), payload.words, MPI_UINT64_T, torus.neighbours[way], way,
           torus.comm, &requests[count++]);
    });
  }

  void wait() { MPI_Waitall(count, requests.data(), MPI_STATUSES_IGNORE); }
  static int free(Halo* halo) {
    for (int number = 0; number < halo->count; ++number) MPI_Request_free(&halo->requests[number]);
    return MPI_SUCCESS;
  }

  std::array<MPI_Request, 2UL * directions> requests{};
  int count = 0;
};

void produce_faces(Payload& payload) {
  for_each_cut(payload.torus, [&](int way) { payload.produce(way); });
}

void check_faces(Payload& payload) {
  for_each_cut(payload.torus, [&](int way) {
    payload.check(way, payload.stamp(payload.torus.neighbours[way ^ 1], way));
  });
}

void halo_nonblocking(Payload& payload) {
  Halo(payload, MPI_Irecv, MPI_Isend, &Payload::produce<1>).wait();
  check_faces(payload);
}

Operation halo_persistent(Payload& payload) {
  const auto halo =
      kept(Halo(payload, MPI_Recv_init, MPI_Send_init, &Payload::sent<1>), Halo::free);
  return [&payload, halo] {
    produce_faces(payload);
    MPI_Startall(halo->count, halo->requests.data());
    halo->wait();
    check_faces(payload);
  };
}

Operation halo_put(Payload& payload) {
  const MPI_Aint face = payload.words;
  const auto window = kept<MPI_Win>(MPI_WIN_NULL, MPI_Win_free);
  Word* exposed = nullptr;
  MPI_Win_allocate(directions * face * MPI_Aint{sizeof(Word)}, sizeof(Word), MPI_INFO_NULL,
                   payload.torus.comm, static_cast<void*>(&exposed), window.get());
  return [&payload, face, window, exposed] {
    const Torus& torus = payload.torus;
    MPI_Win_fence(0, *window);
    for_each_cut(torus, [&](int way) {
      MPI_Put(payload.produce(way), payload.words, MPI_UINT64_T, torus.neighbours[way], way * face,
              payload.words, MPI_UINT64_T, *window);
    });
    MPI_Win_fence(0, *window);
    for_each_cut(torus, [&](int way) {
      payload.check(exposed + way * face, payload.stamp(torus.neighbours[way ^ 1], way));
    });
  };
}

// Starts `messages` receives and then as many sends, round a ring.
template <int messages>
auto start_round_ring(Payload& payload) {
  const Torus& torus = payload.torus;
  std::array<MPI_Request, 2UL * messages> requests{};
  Word* room = payload.room_for(messages);
  const Word* data = payload.produce_all(messages);
  for (long block = 0; block < messages; ++block) {
    MPI_Irecv(room + block * payload.words, payload.words, MPI_UINT64_T, torus.previous(), 0,
              torus.comm, &requests[block]);
  }
  for (long block = 0; block < messages; ++block) {
    MPI_Isend(data + block * payload.words, payload.words, MPI_UINT64_T, torus.next(), 0,
              torus.comm, &requests[messages + block]);
  }
  return requests;
}

void burst(Payload& payload) {
  auto requests = start_round_ring<burst_messages>(payload);
  MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
  for (int block = 0; block < burst_messages; ++block)
    payload.check(block, payload.stamp(payload.torus.previous(), block));
}

void polled(Payload& payload) {
  auto requests = start_round_ring<1>(payload);
  for (int done = 0; done == 0;)
    MPI_Testall(requests.size(), requests.data(), &done, MPI_STATUSES_IGNORE);
  payload.check(0, payload.stamp(payload.torus.previous(), 0));
}

Operation queue(Payload& payload) {
  return [&payload, requests = std::vector<MPI_Request>(payload.words)]() mutable {
    const Torus& torus = payload.torus;
    const Word* data = payload.produce(0);
    Word* room = payload.received(0);
    for (int tag = 0; tag < payload.words; ++tag)
      MPI_Irecv(room + tag, 1, MPI_UINT64_T, torus.previous(), tag, torus.comm, &requests[tag]);
    MPI_Barrier(torus.comm);
    for (int tag = payload.words - 1; tag >= 0; --tag)
      MPI_Send(data + tag, 1, MPI_UINT64_T, torus.next(), tag, torus.comm);
    MPI_Waitall(payload.words, requests.data(), MPI_STATUSES_IGNORE);
    payload.check(0, payload.stamp(torus.previous(), 0));
  };
}

template <int tag = 0>
void shift(Payload& payload) {
  const Torus& torus = payload.torus;
  MPI_Sendrecv(payload.produce(0), payload.words, MPI_UINT64_T, torus.next(), tag,
               payload.received(0), payload.words, MPI_UINT64_T, torus.previous(), tag, torus.comm,
               MPI_STATUS_IGNORE);
  payload.check(0, payload.stamp(torus.previous(), 0));
}

// Each thread has a payload of its own.
template <int tag>
void shift_often(Payload payload) {
  for (int repeat = 0; repeat < shifts_per_thread; ++repeat, ++payload.step) shift<tag>(payload);
}

void two_threads(Payload& payload) {
  auto first = std::async(std::launch::async, shift_often<0>, payload);
  auto second = std::async(std::launch::async, shift_often<1>, payload);
  first.get();
  second.get();
}

}  // namespace

std::vector<Pattern> exchanges() {
  return {
      {"pingpong", "one way between ranks 0 and 1", plain<pingpong>},
      {"pingpong-far", "the same between opposite points of the torus", plain<pingpong_far>},
      {"halo", "MPI_Sendrecv in six directions on a 3-D torus", plain<halo>},
      {"halo-nb", "the same with MPI_Irecv, MPI_Isend and MPI_Waitall", plain<halo_nonblocking>},
      {"halo-init", "the same with persistent requests", halo_persistent},
      {"halo-strided", "the same as halo, with every fourth word of an array", halo_strided},
      {"halo-put", "the same with MPI_Put between fences", halo_put},
      {"shift", "one MPI_Sendrecv round a ring", plain<shift<>>},
      {"one-thread", "the same under MPI_THREAD_MULTIPLE", plain<shift<>>, true},
      {"threads", "1000 of them in each of two threads", plain<two_threads>, true},
      {"polled", "a shift that is finished by MPI_Testall", plain<polled>},
      {"burst", "64 nonblocking shifts at once", plain<burst>},
      {"queue", "a receive for each word, matched last first", queue},
  };
}

double halo_around(Payload& payload, const Operation& interior) {
  produce_faces(payload);
  MPI_Barrier(payload.torus.comm);
  double seconds = -MPI_Wtime();
  Halo halo(payload, MPI_Irecv, MPI_Isend, &Payload::sent<1>);
  seconds += MPI_Wtime();
  interior();
  seconds -= MPI_Wtime();
  halo.wait();
  seconds += MPI_Wtime();
  check_faces(payload);
  return seconds;
}

}  // namespace bench
