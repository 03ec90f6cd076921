#include "cluster/channel.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"

namespace pms {
namespace {

// The called end has data that it has not read.
class ConnectedChannels : public testing::Test {
 protected:
  void SetUp() override {
    Acceptor acceptor(listen_on(Address::loopback()), Secret{});
    Connector connector({}, {},
                        std::array{Endpoint{Address::loopback(), acceptor.listener().port()}});
    while (!caller) {
      ASSERT_FALSE(connector.has_failed());
      Poll poll;
      connector.watch(poll);
      acceptor.watch(poll);
      poll.wait();
      for (Handshake& call : acceptor.admit(poll)) {
        ASSERT_TRUE(call.answer({}));
        called = std::make_unique<Channel>(std::move(call), false);
      }
      if (auto made = connector.advance(poll))
        caller = std::make_unique<Channel>(std::move(*made), true);
    }
    caller->send(ControlMessage(Topic::beat, 0));
    await_input(*called);
  }

  static void await_input(Channel& channel) {
    Poll poll;
    channel.watch(poll);
    poll.wait();
  }

  std::string cause_after_closing() {
    called.reset();
    await_input(*caller);
    try {
      caller->read();
    } catch (const Error& error) {
      return error.what();
    }
    return "it is still open";
  }

  std::unique_ptr<Channel> caller, called;
};

TEST_F(ConnectedChannels, AnExitIsNotTakenForAFailureThoughDataIsUnread) {
  called->announce_exit();
  EXPECT_EQ(cause_after_closing(), "");
}

TEST_F(ConnectedChannels, AnAbandonedConnectionIsAFailure) {
  called->abandon();
  EXPECT_NE(cause_after_closing().find("reset"), std::string::npos);
}

}  // namespace
}  // namespace pms
