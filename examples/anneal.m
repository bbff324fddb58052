% Simulated annealing as a program for `method=command`.
%
%   rap-exp run method=command 'method.command=[octave-cli,--norc,--quiet,anneal.m]'
%
% It is written to run in MATLAB too, as [matlab,-batch,anneal], but only Octave was tested.
% anneal.cpp and anneal.py are the same algorithm, and draw the same random numbers.

is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
if is_octave
    read_line = @() input('', 's');  % fgetl would wait for the line after this one
else
    reader = java.io.BufferedReader(java.io.InputStreamReader(java.lang.System.in));
    read_line = @() char(reader.readLine());
end
read_row = @() sscanf(read_line(), '%f')';

% The first temperature, the weight of a violation, and the neighbours scored in each step.
% MATLAB gives a script no arguments, so the parameters are taken from the JSON file.
settings = struct('t0', 0.002, 'penalty', 0.02, 'batch', 100);
problem = jsondecode(fileread(getenv('RAP_EXP_PROBLEM')));
for name = fieldnames(problem.parameters)'
    assert(isfield(settings, name{1}), 'Unknown parameter %s', name{1});
    settings.(name{1}) = problem.parameters.(name{1});
end

first = read_row();
positions = first(1);
state = mod(first(2), 2147483646) + 1;  % of the minimal standard generator
evaluations = first(3);
low = read_row();
high = read_row();
subsystem = read_row();

[~, starts] = unique(subsystem, 'first');
current = low;
current(starts) = min(low(starts) + 1, high(starts));
spent = 0;
while true
    designs = repmat(current, settings.batch, 1);
    for n = repelem(1:settings.batch, 2)  % two moves each: raise a position, and lower a sibling
        u = zeros(1, 4);
        for draw = 1:4
            state = mod(state * 48271, 2147483647);
            u(draw) = state / 2147483647;
        end
        i = floor(u(1) * positions) + 1;
        siblings = find(subsystem == subsystem(i));
        pair = [i, siblings(floor(u(2) * numel(siblings)) + 1)];
        for side = find(u(3:4) < 0.6)
            k = pair(side);
            step = 1;
            if high(k) ~= floor(high(k))
                step = 0.1 * u(2 + side) * (high(k) - low(k));
            end
            designs(n, k) = min(max(designs(n, k) + (3 - 2 * side) * step, low(k)), high(k));
        end
    end
    fprintf([repmat('%.17g ', 1, positions), '\n'], designs');
    fprintf('\n');  % the empty line ends the batch
    if is_octave
        fflush(stdout);
    end

    % Adding Gumbel noise picks each neighbour with its Boltzmann probability.
    temperature = settings.t0 * (1 - (evaluations > 0) * spent / max(evaluations, 1));
    best = -Inf;
    for n = 1:settings.batch
        try
            scores = read_row();
        catch
            scores = [];
        end
        if isempty(scores)
            return  % the effort is spent
        end
        state = mod(state * 48271, 2147483647);
        fitness = log(scores(1) + 1e-300) - settings.penalty * scores(2);
        fitness = fitness - temperature * log(-log(state / 2147483647));
        if fitness > best
            best = fitness;
            current = designs(n, :);
        end
    end
    spent = spent + settings.batch;
end
