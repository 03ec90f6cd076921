// What watches a rank at work. message/observer.hpp says what each can hear.
#pragma once

#include "message/messenger.hpp"

namespace pms {

// For pmsrun --report: counts messages and times calls, for as long as it lives.
std::unique_ptr<Observer> make_profiler(Profile& profile);

// For pmsrun --strict: ends the job if a rank's arguments to a collective differ from its
// neighbour's. A blocking collective then also waits for all ranks, so that no program can count on
// one that does not.
std::unique_ptr<Observer> make_agreement_check();

// Tells the launcher about the rank's long waits, from which it finds deadlocks.
std::unique_ptr<Observer> make_wait_reporter(const Messenger& messenger,
                                             std::string (*describe_call)(const Call&));

}  // namespace pms
