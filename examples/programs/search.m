% Moves one variable at a time, and turns its step round and shrinks it after a failure.
%
%     malsbench run --program 'mine=octave search.m' --dim 50
%     malsbench run --program 'mine=matlab -batch "shrink={shrink=0.5}; search"' --dim 50
addpath(fileparts(mfilename('fullpath')));
if ~exist('shrink', 'var')
    shrink = 0.5;
end
problem = malsbench_connect();
width = problem.upper - problem.lower;
x = problem.lower;
step = width / 4;
state = problem.seed;
for i = 1:problem.dim
    state = mod(state * 48271, 2147483647);  % as C++'s minstd_rand, for the same results
    x(i) = x(i) + width(i) * (state / 2147483647);
end
best = problem.evaluate(x);
while true  % the adapter ends the program when the run is over
    for i = 1:problem.dim
        before = x(i);
        x(i) = min(max(before + step(i), problem.lower(i)), problem.upper(i));
        value = problem.evaluate(x);
        if value < best
            best = value;
        else
            x(i) = before;
            step(i) = -shrink * step(i);
        end
    end
end
