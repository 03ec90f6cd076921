// What rank 0 does for the other ranks of an open file, where they have no memory, no locks or no
// disk in common. Its progress thread answers while the program computes.
#pragma once

#include <list>

#include "io/outcome.hpp"
#include "io/storage.hpp"

namespace pms {

class FileServer final : public Task {
 public:
  // Every rank makes one to ask through. Rank 0 gives its file if others will read or write it.
  FileServer(Team& team, const Storage* file);
  FileServer(const FileServer&) = delete;
  FileServer& operator=(const FileServer&) = delete;

  // On a counter that starts at 0. Returns the value from before.
  std::int64_t fetch_add(std::int64_t steps) { return ask({Service::add, {0, steps}}); }
  // One rank at a time does its work, in the order of asking.
  void in_turn(const std::function<void()>& work);
  // As those of Storage, on rank 0's file.
  std::int64_t size() { return ask({Service::size}); }
  void move(Access access, std::span<const Extent> extents, std::byte* data);
  // Once no rank asks any more.
  void close();

 private:
  enum class Service : std::uint8_t { add, begin_turn, end_turn, size, read, write };
  // The data of a write follows a question, and that of a read follows an answer.
  struct Question {
    Service service;
    Extent extent;
    int answer_tag = 0;
  };
  struct Answer {
    std::int64_t value = 0;
    Outcome outcome;
  };
  struct Reply {
    std::vector<std::byte> bytes;
    Send send;
  };
  struct Asker {
    int rank, tag;
  };

  std::int64_t ask(Question question, std::byte* data = nullptr);
  bool progress() override;
  void listen();
  void serve();
  void reply(Asker to, const Answer& answer, std::span<const std::byte> data = {});

  Team& team_;
  unsigned questions_ = 0;

  // Only rank 0 uses the rest.
  const Storage* file_;
  std::int64_t counter_ = 0;
  std::list<Asker> turns_;  // The first has its turn.
  std::vector<std::byte> question_;
  Receive listening_;
  std::list<Reply> replies_;
};

}  // namespace pms
