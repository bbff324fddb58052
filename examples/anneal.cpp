// Simulated annealing as a program for `method=command`.
//
//   g++ -O2 -std=c++17 -o anneal anneal.cpp
//   rap-exp run method=command 'method.command=[./anneal]' +method.parameters.t0=0.01
//
// anneal.py and anneal.m are the same algorithm, and draw the same random numbers.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <vector>

using Row = std::vector<double>;

// Appends a design as one line. This is several times as fast as a stream's <<.
void append(std::string& text, const Row& design) {
    for (double x : design) {
        char digits[32];
        if (x == int(x) && x >= 0 && x <= 9) text += char('0' + int(x));
        else text.append(digits, std::to_chars(digits, digits + sizeof digits, x).ptr);
        text += ' ';
    }
    text += '\n';
}

int main(int argc, char** argv) {
    // The first temperature, the weight of a violation, and the neighbours scored in each step.
    std::map<std::string, double> settings{{"--t0", 0.002}, {"--penalty", 0.02}, {"--batch", 100}};
    for (int n = 1; n < argc; ++n) {
        std::string argument = argv[n], name = argument.substr(0, argument.find('='));
        if (!settings.count(name)) {
            std::cerr << "Unknown parameter " << name << '\n';
            return 2;
        }
        settings[name] = std::stod(argument.substr(name.size() + 1));
    }
    const double t0 = settings["--t0"], penalty = settings["--penalty"];

    std::ios::sync_with_stdio(false);
    long long size, seed, evaluations;
    std::cin >> size >> seed >> evaluations;
    Row lower(size), upper(size), subsystem(size), current(size);
    for (Row* row : {&lower, &upper, &subsystem})
        for (double& x : *row) std::cin >> x;
    std::string line;
    std::getline(std::cin, line);  // the end of the fourth line

    std::vector<std::vector<int>> siblings(size);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j)
            if (subsystem[j] == subsystem[i]) siblings[i].push_back(j);
        current[i] = std::min(lower[i] + (siblings[i][0] == i), upper[i]);
    }
    std::minstd_rand generator(seed % 2147483646 + 1);
    auto uniform = [&] { return generator() / 2147483647.0; };
    auto nudge = [&](Row& design, int k, int sign) {
        double u = uniform();
        double step = upper[k] == int(upper[k]) ? 1 : 0.1 * u * (upper[k] - lower[k]);
        if (u < 0.6) design[k] = std::clamp(design[k] + sign * step, lower[k], upper[k]);
    };

    std::vector<Row> designs(static_cast<size_t>(settings["--batch"]));
    std::string text;
    for (double spent = 0;; spent += designs.size()) {
        text.clear();
        for (Row& design : designs) {
            design = current;
            for (int move = 0; move < 2; ++move) {  // raise a position, and lower a sibling
                int i = uniform() * size;
                int j = siblings[i][uniform() * siblings[i].size()];
                nudge(design, i, 1);
                nudge(design, j, -1);
            }
            append(text, design);
        }
        std::cout << text << std::endl;  // the empty line ends the batch, and endl flushes

        // Adding Gumbel noise picks each neighbour with its Boltzmann probability.
        double temperature = t0 * (evaluations ? 1 - spent / evaluations : 1), best = -INFINITY;
        for (const Row& design : designs) {
            if (!std::getline(std::cin, line)) return 0;  // the effort is spent
            double objective = 0, violation = 0;
            const char* end = line.data() + line.size();
            std::from_chars(std::from_chars(line.data(), end, objective).ptr + 1, end, violation);
            double fitness = std::log(objective + 1e-300) - penalty * violation;
            fitness -= temperature * std::log(-std::log(uniform()));
            if (fitness > best) best = fitness, current = design;
        }
    }
}
