// Shares each frame's activity out anew between two phases that take turns, as zoo/runtime/events/timeline/alternation.py does.

#include <ATen/ATen.h>

#include <algorithm>

// `activity` is [frames, 2]. The states are: first phase, pause, second phase, pause.
inline at::Tensor alternating(const at::Tensor& activity, double frame_s) {
  const double move = 1.5 * frame_s, repeat = 0.03 * move, stay = 1 - move - repeat;
  const auto transitions = at::tensor({stay, move, repeat, 0.0, repeat, stay, move, 0.0,
                                       repeat, 0.0, stay, move, move, 0.0, repeat, stay}).view({4, 4});
  const auto total = activity.sum(1).clamp_max(1);
  const auto likelihoods = at::stack({activity.select(1, 0), 1 - total, activity.select(1, 1), 1 - total}, 1)
                               .clamp_min(1e-4).pow(std::min(1.0, 10 * frame_s));

  auto posterior = at::empty_like(likelihoods), belief = at::ones_like(likelihoods[0]);
  for (long frame = 0; frame < activity.size(0); ++frame) {
    belief = belief.matmul(transitions) * likelihoods[frame];
    posterior[frame].copy_(belief /= belief.sum());
  }
  belief = at::ones_like(belief);
  for (long frame = activity.size(0) - 1; frame > 0; --frame) {
    belief = transitions.matmul(belief * likelihoods[frame]);
    posterior[frame - 1].mul_(belief /= belief.sum());
  }
  const auto phases = posterior.slice(1, 0, 4, 2);
  return total.unsqueeze(1) * phases / phases.sum(1, true);
}
