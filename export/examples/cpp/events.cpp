// Events from a frame model's bundle (a TCN or BiLSTM), with libtorch and no Python.
// Reads mono float32 at the model's sample rate, and prints each event once it is final:
//
//   arecord -t raw -f FLOAT_LE -r 16000 | ./events BUNDLE/model.torchscript

#include <ATen/ops/from_blob.h>
#include <torch/csrc/jit/serialization/import.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>
#include <sstream>

#include "alternation.h"
#include "company.h"

// One class. An event is a run of active frames, with short gaps closed.
struct Track {
  std::string label;
  double threshold;
  long start = -1, stop = 0;
  double sum = 0, sum_to_stop = 0;
};

int main(int argc, char** argv) {
  if (argc != 2) return std::fputs("usage: events BUNDLE/model.torchscript < audio.f32\n", stderr), 2;
  c10::InferenceMode no_gradients;
  torch::jit::ExtraFilesMap files{{"settings.txt", ""}};
  auto model = torch::jit::load(argv[1], c10::kCPU, files);

  std::map<std::string, std::string> settings;  // a key, a tab and a value on each line
  std::istringstream lines(files["settings.txt"]);
  for (std::string key; std::getline(lines, key, '\t');) std::getline(lines, settings[key]);
  if (settings["method"] != "frames" || settings.count("parameters.rules.split_above"))
    return std::fputs("error: this example decodes frame models without rules.split_above.\n", stderr), 2;
  auto parameter = [&](const std::string& key) { return std::stod(settings.at("parameters." + key)); };

  const long before = parameter("clip.before"), core = parameter("clip.core"), hop = parameter("hop");
  const long length = before + core + parameter("clip.after");
  const double rate = std::stod(settings.at("sample_rate")), frame_s = hop / rate;
  const double active_above = parameter("rules.active_above"), longest_s = parameter("rules.max_duration_s");
  const long max_gap = std::lrint(parameter("rules.max_gap_s") / frame_s);
  const long min_frames = std::max(1L, std::lrint(parameter("rules.min_duration_s") / frame_s));
  const bool alternate = settings["parameters.alternate"] == "true";
  std::vector<Track> tracks;
  while (settings.count("classes." + std::to_string(tracks.size()))) {
    const auto label = settings["classes." + std::to_string(tracks.size())];
    tracks.push_back({label, std::stod(settings.at("thresholds." + label))});
  }

  Company company;
  if (settings.count("parameters.company.reach_s"))
    company = {parameter("company.reach_s"), parameter("company.enough"), size_t(parameter("company.count"))};
  auto print_settled = [&](double complete_to_s) {
    for (const auto& [start_s, end_s, confidence, track] : company.settled(complete_to_s))
      if (confidence >= tracks[track].threshold)
        std::printf("%.6f,%.6f,%s,%.6f\n", start_s, end_s, tracks[track].label.c_str(), confidence);
    std::fflush(stdout);
  };

  long samples = 0;
  auto end_event = [&](Track& track) {
    const double confidence = track.sum_to_stop / (track.stop - track.start);
    const double start_s = track.start * frame_s, end_s = std::min(track.stop * frame_s, samples / rate);
    if (track.stop - track.start >= min_frames && end_s > start_s)
      company.waiting.push_back({start_s, end_s, confidence, size_t(&track - tracks.data())});
    track.start = -1;
  };

  // Clips overlap. Their cores tile the audio, and silence pads both of its ends.
  std::puts("start_s,end_s,label,confidence");
  std::vector<float> clip(length);
  for (long first = 0, filled = before;; first += core, filled = length - core) {
    const long arrived = std::fread(&clip[filled], sizeof(float), length - filled, stdin);
    std::fill(clip.begin() + filled + arrived, clip.end(), 0.0f);
    if (first >= (samples += arrived)) break;

    const auto output = model.forward({at::from_blob(clip.data(), {1, length})}).toTensor();
    auto active = output[0].select(2, 0).to(at::kDouble);  // of [clip][frame][class][active, onset]
    if (alternate) active = alternating(active, frame_s);
    const auto scores = active.accessor<double, 2>();
    for (size_t index = 0; index < tracks.size(); ++index) {
      Track& track = tracks[index];
      for (long step = 0; step < core / hop; ++step) {
        const long frame = first / hop + step;
        const double activity = scores[before / hop + step][index];
        if (activity > active_above && track.start < 0) track.start = frame, track.sum = 0;
        track.sum += activity;
        if (activity > active_above) track.stop = frame + 1, track.sum_to_stop = track.sum;
        if (track.start >= 0 && frame - track.stop >= max_gap) end_event(track);
      }
      if (track.start >= 0 && (track.stop - track.start) * frame_s >= longest_s) end_event(track);
    }
    print_settled((first + core) / rate - (max_gap + 1) * frame_s);
    std::copy(clip.begin() + core, clip.end(), clip.begin());
  }
  for (Track& track : tracks)
    if (track.start >= 0) end_event(track);
  print_settled(INFINITY);
}
