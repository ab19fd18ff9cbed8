// Trusting an event by the company it keeps, as zoo/runtime/events/timeline/company.py does.

#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <numeric>
#include <vector>

struct Event {
  double start_s, end_s, confidence;
  size_t track;
};

// With a count of 0 it passes every event on as it is.
struct Company {
  double reach_s = 0, enough = 1;
  size_t count = 0;
  std::deque<Event> passed, waiting;

  double factor(const Event& event) const {
    if (count == 0) return 1;
    std::vector<double> near(count);
    for (const auto* events : {&passed, &waiting})
      for (const Event& other : *events)
        if (&other != &event && std::abs(other.end_s - event.end_s) <= reach_s) near.push_back(other.confidence);
    std::sort(near.begin(), near.end(), std::greater<>());
    return std::min(1.0, std::accumulate(near.begin(), near.begin() + count, 0.0) / count / enough);
  }

  // The waiting events that are settled, given that all which end by complete_to_s are known.
  std::vector<Event> settled(double complete_to_s) {
    std::sort(waiting.begin(), waiting.end(), [](auto& a, auto& b) { return a.end_s < b.end_s; });
    std::vector<Event> events;
    for (; !waiting.empty(); waiting.pop_front()) {
      const Event& event = waiting.front();
      const double share = factor(event);
      if (share < 1 && event.end_s + reach_s > complete_to_s) break;
      events.push_back({event.start_s, event.end_s, event.confidence * share, event.track});
      passed.push_back(event);
    }
    const double oldest_s = std::min(complete_to_s, waiting.empty() ? INFINITY : waiting.front().end_s) - reach_s;
    while (!passed.empty() && passed.front().end_s < oldest_s) passed.pop_front();
    return events;
  }
};
