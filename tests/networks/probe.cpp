// Runs the networks for test_torch.py: probe WEIGHTS < pixels > floats. It reads 1024 x 1024 and then 532 x
// 364 pixels, and names its arithmetic on standard error.
#include <cstdio>
#include <vector>

#include "networks/dino.hpp"
#include "networks/published.hpp"
#include "networks/sam.hpp"

namespace {

using namespace sdcut::networks;

std::vector<std::uint8_t> read_pixels(Size width, Size height) {
  std::vector<std::uint8_t> pixels(3 * width * height);
  if (std::fread(pixels.data(), 1, pixels.size(), stdin) != pixels.size())
    throw std::runtime_error("too few pixels");
  return pixels;
}

void write(View values) { std::fwrite(values.data, sizeof(float), values.rows * values.columns, stdout); }

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw std::runtime_error("name the folder of the weights");
  const auto sam = load_sam(words[1]);
  const SamFeatures features = sam->encode({read_pixels(1024, 1024).data(), 1024, 1024});
  write(features.coarse);
  const auto point = [](float x, float y, SamPrompt::Kind kind) {
    return SamPrompt::Point{(x + 0.5F) / 1024, (y + 0.5F) / 1024, kind};
  };
  SamPrompt prompt{{point(500, 600, SamPrompt::kObject)}};
  SamMasks first = sam->decode(features, prompt);
  write(first.logits);
  write({first.ious.data(), 1, SamMasks::kCount});
  prompt.points.insert(prompt.points.end(),
                       {point(600, 750, SamPrompt::kBackground), point(100, 50, SamPrompt::kTopLeft),
                        point(800, 1000, SamPrompt::kBottomRight)});
  prompt.logits = first.logits[1];
  write(sam->decode(features, prompt).logits);
  const DinoFeatures patches = load_dino(words[1])->encode({read_pixels(532, 364).data(), 532, 364});
  write(patches.tokens);
  write(patches.attention);
  std::fputs(arithmetic(), stderr);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
