// Runs a bundle's pipeline.onnx with ONNX Runtime and no Python, and prints one of its tables as CSV.
// Reads float32 at the bundle's sample rate until the input ends: mono audio, or sensor channels interleaved.
//
//   arecord -d 30 -t raw -f FLOAT_LE -r 16000 | ./events BUNDLE/pipeline.onnx [events|rates|values]

#include <onnxruntime_cxx_api.h>

#include <cmath>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

using Names = std::vector<std::string>;

// A list in the graph's metadata, which has a name on each line.
Names names_in(const Ort::Session& session, const std::string& key) {
  Ort::AllocatorWithDefaultOptions allocator;
  const auto text = session.GetModelMetadata().LookupCustomMetadataMapAllocated(key.c_str(), allocator);
  if (!text) throw std::runtime_error("The graph has no " + key + ". Give a pipeline.onnx and one of its outputs.");
  Names names;
  std::istringstream lines(text.get());
  for (std::string name; std::getline(lines, name);) names.push_back(name);
  return names;
}

// [samples, channels] on standard input -> [channels, samples]
std::vector<float> read_samples(size_t channels) {
  std::ostringstream input;
  input << std::cin.rdbuf();
  const std::string bytes = input.str();
  if (bytes.rfind("RIFF", 0) == 0 || bytes.size() % (channels * sizeof(float)))
    throw std::runtime_error("The input must be raw float32 with " + std::to_string(channels) + " channel(s).");
  std::vector<float> samples(bytes.size() / sizeof(float));
  for (size_t index = 0, length = samples.size() / channels; index < samples.size(); ++index) {
    float& sample = samples[index % channels * length + index / channels];
    bytes.copy(reinterpret_cast<char*>(&sample), sizeof(float), index * sizeof(float));
  }
  return samples;
}

void print_text(const std::string& text) {
  if (text.find_first_of(",\"") == std::string::npos) std::cout << text;
  else std::cout << std::quoted(text, '"', '"');
}

void print_table(const Ort::Value& table, const Names& columns, const Names& labels) {
  auto end_cell = [&](size_t index) { std::cout << ((index + 1) % columns.size() ? ',' : '\n'); };
  for (size_t index = 0; index < columns.size(); end_cell(index++)) print_text(columns[index]);
  const float* cells = table.GetTensorData<float>();
  const size_t count = table.GetTensorTypeAndShapeInfo().GetElementCount();
  for (size_t index = 0; index < count; end_cell(index++)) {
    if (columns[index % columns.size()] == "label") print_text(labels.at(cells[index]));
    else if (!std::isnan(cells[index])) std::cout << std::setprecision(8) << cells[index];
  }
}

int main(int argc, char** argv) try {
  if (argc < 2 || argc > 3) throw std::runtime_error("Use: events BUNDLE/pipeline.onnx [OUTPUT] < samples.f32");
  setenv("ORT_DISABLE_TELEMETRY", "1", 0);
  Ort::Env environment(ORT_LOGGING_LEVEL_ERROR);
  Ort::SessionOptions options;
  options.SetIntraOpNumThreads(1);
  Ort::Session session(environment, argv[1], options);

  Ort::AllocatorWithDefaultOptions allocator;
  const std::string input_name = session.GetInputNameAllocated(0, allocator).get();
  const std::string output_name = argc > 2 ? argv[2] : session.GetOutputNameAllocated(0, allocator).get();
  const Names columns = names_in(session, output_name + ".columns");

  // [samples] or [channels, samples]
  std::vector<int64_t> shape = session.GetInputTypeInfo(0).GetTensorTypeAndShapeInfo().GetShape();
  const size_t channels = shape.size() > 1 ? shape.front() : 1;
  std::vector<float> samples = read_samples(channels);
  shape.back() = samples.size() / channels;

  const auto memory = Ort::MemoryInfo::CreateCpu(OrtDeviceAllocator, OrtMemTypeDefault);
  const auto input = Ort::Value::CreateTensor(memory, samples.data(), samples.size(), shape.data(), shape.size());
  const char *input_names[] = {input_name.c_str()}, *output_names[] = {output_name.c_str()};
  const auto tables = session.Run(Ort::RunOptions(), input_names, &input, 1, output_names, 1);
  print_table(tables.front(), columns, names_in(session, "labels"));
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}
