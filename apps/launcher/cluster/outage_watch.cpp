#include "cluster/outage_watch.hpp"

#include <algorithm>
#include <ctime>

#include "base/text.hpp"
#include "cluster/control_message.hpp"
#include "cluster/routes.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

// A connection that is made again at once is no news.
constexpr auto shortest_news = 700ms;
constexpr std::size_t most_named = 8;

// A long job's log may have many such notices.
std::string time_of_day() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%F %T", localtime_r(&now, &parts));
  return text.data();
}

std::string listed(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most_named); ++i)
    text += (i == 0 ? "" : ", ") + items[i];
  return items.size() <= most_named ? text
                                    : formatted("{} and {} more", text, items.size() - most_named);
}

}  // namespace

// The job has failed by then, and its traffic no longer matters.
void OutageWatch::remove_host(int host) {
  hosts_.erase(host);
  out_of_reach_.erase(host);
  set_hosts_with_traffic({});
}

void OutageWatch::set_hosts_with_traffic(std::vector<int> hosts) {
  with_traffic_ = std::move(hosts);
  cut_off_.clear();
  if (out_of_reach_.empty()) outage_since_.reset();
  has_reported_outage_ = false;
}

void OutageWatch::update(const LinkStates& links, Clock::time_point now) {
  losses_.update(links, now);
  for (const auto& [id, loss] : losses_.all()) {
    // One that is dead at the start gets a warning of its own.
    if (with_traffic_.empty() && loss.link.is_cable()) reported_[id] = loss.link;
  }
  const std::map<int, LinkId> routes = links.routes_from(the_head);
  out_of_reach_.clear();
  for (const auto& [host, wiring] : hosts_) {
    if (!routes.contains(host)) out_of_reach_.insert(host);
  }
  Routes cables(static_cast<int>(machine_.hosts.size()), links);
  cut_off_.clear();
  for (const int host : with_traffic_) {
    if (!cables.connects(host, with_traffic_.front())) cut_off_.insert(host);
  }
  // A host that only forwards may be among them.
  for (int host = 0; !cut_off_.empty() && host < std::ssize(machine_.hosts); ++host) {
    if (hosts_.contains(host) && !cables.connects(host, with_traffic_.front()))
      cut_off_.insert(host);
  }
  if (out_of_reach_.empty() && cut_off_.empty()) {
    outage_since_.reset();
  } else if (!outage_since_) {
    outage_since_ = now;
  }
}

bool OutageWatch::is_alert() const {
  return outage_since_ || std::ranges::any_of(losses_.all(), [this](const auto& entry) {
           return entry.second.link.is_cable() && !reported_.contains(entry.first);
         });
}

std::string OutageWatch::describe(const LinkState& link) const {
  if (!link.is_cable()) return formatted("the launch agent's connection to {}", name(link.ends[1]));
  return formatted("the {} between {} and {}", machine_.is_cabled ? "cable" : "connection",
                   name(link.ends[0]), name(link.ends[1]));
}

std::string OutageWatch::describe_outage() const {
  const std::set<int>& apart = out_of_reach_.empty() ? cut_off_ : out_of_reach_;
  std::vector<std::string> hosts;
  std::ranges::transform(apart, std::back_inserter(hosts), [this](int host) { return name(host); });
  std::vector<std::string> links;
  for (auto entry = losses_.all().rbegin(); entry != losses_.all().rend(); ++entry) {
    const LinkState& link = entry->second.link;
    const bool matters =
        link.is_cable() || (link.id.kind == LinkId::Kind::launch && !out_of_reach_.empty());
    if (matters && apart.contains(link.ends[0]) != apart.contains(link.ends[1]))
      links.push_back(describe(link));
  }
  return formatted("no path leads to {}: lost {}", listed(hosts), listed(links));
}

void OutageWatch::report_cables(Clock::time_point now, std::vector<std::string>& notices) {
  for (const auto& [id, down] : losses_.all()) {
    if (!down.link.is_cable() || now - down.since < shortest_news) continue;
    if (reported_.emplace(id, down.link).second && !with_traffic_.empty())
      notices.push_back(formatted("{} is down; going round it", describe(down.link)));
  }
  std::erase_if(reported_, [&](const auto& entry) {
    if (losses_.all().contains(entry.first)) return false;
    notices.push_back(formatted("{} is back", describe(entry.second)));
    return true;
  });
}

OutageWatch::Verdict OutageWatch::judge(Clock::time_point now) {
  Verdict verdict;
  const auto dead = std::ranges::find_if(
      out_of_reach_, [&](int host) { return losses_.shows_death(host, wiring(host), now); });
  if (!outage_since_) {
    if (std::exchange(has_reported_outage_, false))
      verdict.notices.emplace_back("there is a path again");
    report_cables(now, verdict.notices);
  } else if (dead != out_of_reach_.end()) {
    verdict.failure = formatted("lost {}: all its links have fallen silent at once", name(*dead));
  } else if (now - *outage_since_ > std::max<Clock::duration>(limit_, shortest_news) ||
             !is_patient_) {
    verdict.failure = formatted(
        "after {} s, {}; --outage-timeout sets that time",
        std::chrono::floor<std::chrono::seconds>(now - *outage_since_).count(), describe_outage());
  } else if (now - *outage_since_ > shortest_news && !std::exchange(has_reported_outage_, true)) {
    verdict.notices.push_back(
        formatted("{}; waiting for up to {} s", describe_outage(), limit_.count()));
  }
  for (std::string& notice : verdict.notices) notice = formatted("{}: {}", time_of_day(), notice);
  if (verdict.failure.empty()) return verdict;
  verdict.lost.assign(out_of_reach_.begin(), out_of_reach_.end());
  for (const int host : verdict.lost) remove_host(host);
  set_hosts_with_traffic({});
  return verdict;
}

}  // namespace pms
