// What the tests share. Every test works on any number of ranks.
//
// A suite whose name starts with PmsOnly holds promises that go beyond the standard, or on which
// Open MPI differs from it, and is left out under Open MPI.
#pragma once

#include <gtest/gtest.h>
#include <mpi.h>

#include <array>
#include <chrono>
#include <filesystem>
#include <numeric>
#include <string>
#include <thread>
#include <vector>

using Ints = std::vector<int>;

inline int me(MPI_Comm comm = MPI_COMM_WORLD) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

inline int ranks(MPI_Comm comm = MPI_COMM_WORLD) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

// Round the ring of all ranks.
inline int ahead(int steps = 1) { return (me() + steps) % ranks(); }
inline int behind(int steps = 1) { return (me() + ranks() - steps % ranks()) % ranks(); }
inline int last() { return ranks() - 1; }

inline Ints counting(int count, int first = 0) {
  Ints numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

// Differs in every element from that of another rank.
inline Ints data_of(int rank, int count) { return counting(count, rank * 1000003); }

inline int count_in(const MPI_Status& status, MPI_Datatype type = MPI_INT) {
  int count = 0;
  MPI_Get_count(&status, type, &count);
  return count;
}

inline int class_of(int code) {
  int error_class = 0;
  MPI_Error_class(code, &error_class);
  return error_class;
}

inline std::string text_of(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  return text.data();
}

inline std::string library_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

inline void stay_away(int milliseconds) {
  std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
}

// Collective. A name in the working folder, which all ranks share, that no other job is using.
inline std::string fresh_name() {
  long stamp = std::chrono::steady_clock::now().time_since_epoch().count();
  MPI_Bcast(&stamp, 1, MPI_LONG, 0, MPI_COMM_WORLD);
  return "compat-" + std::to_string(stamp);
}

// Lets one rank wait for another outside MPI. All ranks make it together.
class Signal {
 public:
  // On a network's file system, making it fails if the other rank removes it at once.
  void give() const {
    const std::string draft = path_.string() + ".new";
    std::filesystem::create_directory(draft);
    std::filesystem::rename(draft, path_);
  }
  void await() const {
    while (!std::filesystem::remove(path_)) stay_away(1);
  }

 private:
  std::filesystem::path path_ = fresh_name();
};

template <class Handle, int (*release)(Handle*)>
class Owned {
 public:
  explicit Owned(Handle null) : null_(null), handle_(null) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() {
    if (handle_ != null_) release(&handle_);
  }

  operator Handle() const { return handle_; }
  Handle* out() { return &handle_; }

 private:
  Handle null_;
  Handle handle_;
};

struct Comm : Owned<MPI_Comm, MPI_Comm_free> {
  Comm() : Owned(MPI_COMM_NULL) {}
};

struct Group : Owned<MPI_Group, MPI_Group_free> {
  Group() : Owned(MPI_GROUP_NULL) {}
};

struct Type : Owned<MPI_Datatype, MPI_Type_free> {
  Type() : Owned(MPI_DATATYPE_NULL) {}
  MPI_Datatype committed() {
    MPI_Type_commit(out());
    return *this;
  }
};

// Room for buffered sends of `count` ints each.
class AttachedBuffer {
 public:
  AttachedBuffer(int messages, int count)
      : memory_(messages * (count * sizeof(int) + MPI_BSEND_OVERHEAD)) {
    MPI_Buffer_attach(memory_.data(), static_cast<int>(memory_.size()));
  }
  AttachedBuffer(const AttachedBuffer&) = delete;
  AttachedBuffer& operator=(const AttachedBuffer&) = delete;
  ~AttachedBuffer() {
    void* address = nullptr;
    int bytes = 0;
    MPI_Buffer_detach(&address, &bytes);
    EXPECT_EQ(address, memory_.data());
    EXPECT_EQ(bytes, memory_.size());
  }

 private:
  std::vector<char> memory_;
};

class WithErrorsReturned : public testing::Test {
  void SetUp() override { MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN); }
  void TearDown() override { MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL); }
};
