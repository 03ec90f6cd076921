#include "io/file_server.hpp"

#include <algorithm>
#include <cstring>

namespace pms {
namespace {

constexpr int question_tag = 0;
// Threads may ask at once, and turns are answered late, so each answer has a tag of its own.
constexpr unsigned answer_tags = 32767;
constexpr std::int64_t most_data = 1 << 20;

template <class Head>
std::vector<std::byte> message_of(const Head& head, std::span<const std::byte> data) {
  std::vector<std::byte> bytes(sizeof head + data.size());
  std::memcpy(bytes.data(), &head, sizeof head);
  std::ranges::copy(data, bytes.begin() + sizeof head);
  return bytes;
}

template <class Head>
Head head_of(const std::vector<std::byte>& message) {
  Head head{};
  std::memcpy(static_cast<void*>(&head), message.data(), sizeof head);
  return head;
}

}  // namespace

FileServer::FileServer(Team& team, const Storage* file) : team_(team), file_(file) {
  if (team.rank() != 0) return;
  question_.resize(sizeof(Question) + (file != nullptr ? most_data : 0));
  may_call_program = false;
  listen();
  team.messenger().start(*this);
  team.messenger().keep_moving();
}

void FileServer::in_turn(const std::function<void()>& work) {
  ask({Service::begin_turn});
  try {
    work();
  } catch (...) {
    ask({Service::end_turn});
    throw;
  }
  ask({Service::end_turn});
}

void FileServer::move(Access access, std::span<const Extent> extents, std::byte* data) {
  for (const auto& [offset, bytes] : extents) {
    for (std::int64_t moved = 0; moved < bytes; moved += most_data) {
      ask({access == Access::read ? Service::read : Service::write,
           {offset + moved, std::min(bytes - moved, most_data)}},
          data + moved);
    }
    data += bytes;
  }
}

void FileServer::close() {
  if (team_.rank() != 0) return;
  team_.messenger().cancel(listening_);
  team_.messenger().wait_until([this] { return done; });
}

std::int64_t FileServer::ask(Question question, std::byte* data) {
  const auto bytes_if = [&question](Service service) -> std::size_t {
    return question.service == service ? question.extent.bytes : 0;
  };
  question.answer_tag = static_cast<int>(question_tag + 1 + questions_++ % answer_tags);
  const std::vector<std::byte> sent = message_of(question, {data, bytes_if(Service::write)});
  std::vector<std::byte> received(sizeof(Answer) + bytes_if(Service::read));
  Receive receive = team_.receive({received.data(), received.size()}, 0, question.answer_tag);
  Send send = team_.send({sent.data(), sent.size()}, 0, question_tag);
  team_.messenger().start(receive);
  team_.messenger().start(send);
  team_.messenger().wait_until([&] { return send.done && receive.done; });
  const auto answer = head_of<Answer>(received);
  if (answer.outcome.has_failed()) throw answer.outcome.error(team_);
  std::copy(received.begin() + sizeof(Answer), received.end(), data);
  return answer.value;
}

bool FileServer::progress() {
  replies_.remove_if([](const Reply& sent) { return sent.send.done; });
  if (!listening_.done) return false;
  if (listening_.cancelled) return done = replies_.empty();
  serve();
  listen();
  return true;
}

void FileServer::listen() {
  listening_ = team_.receive({question_.data(), question_.size()}, Envelope::any, question_tag);
  team_.messenger().start(listening_);
}

void FileServer::serve() {
  const auto question = head_of<Question>(question_);
  const Asker asker{listening_.match.source, question.answer_tag};
  if (question.service == Service::begin_turn) {
    turns_.push_back(asker);
    if (turns_.size() == 1) reply(asker, {});
    return;
  }
  if (question.service == Service::end_turn) {
    turns_.pop_front();
    if (!turns_.empty()) reply(turns_.front(), {});
    return reply(asker, {});
  }
  std::int64_t value = 0;
  std::vector<std::byte> data;
  const Outcome outcome = Outcome::of(team_, [&] {
    if (question.service == Service::add) {
      value = std::exchange(counter_, counter_ + question.extent.bytes);
    } else if (question.service == Service::size) {
      value = file_->size();
    } else if (question.service == Service::read) {
      data.resize(question.extent.bytes);
      file_->move(Access::read, {&question.extent, 1}, data.data());
    } else {
      file_->move(Access::write, {&question.extent, 1}, question_.data() + sizeof question);
    }
  });
  reply(asker, {value, outcome}, data);
}

void FileServer::reply(Asker to, const Answer& answer, std::span<const std::byte> data) {
  Reply& next = replies_.emplace_back();
  next.bytes = message_of(answer, data);
  next.send = team_.send({next.bytes.data(), next.bytes.size()}, to.rank, to.tag);
  team_.messenger().start(next.send);
}

}  // namespace pms
