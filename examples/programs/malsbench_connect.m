function problem = malsbench_connect()
% The malsbench adapter for MATLAB and Octave: version 1 of the protocol in docs/programs.md.
%
% The problem has the fields dim, max_evals, seed, name, and the rows lower and upper.
% problem.evaluate(X) takes a point in each row of X, and returns a column of their errors.
% problem.note_groups({[1 2], [3 4 5]}) says which variables were found to interact, from 1.
% The first call after the run has ended exits the program.
% It is under the MIT licence, so copy it into your project.
    if isempty(getenv('MALSBENCH_REQUESTS'))
        error('Start this with: malsbench run --program NAME=COMMAND');
    end
    requests = fopen(getenv('MALSBENCH_REQUESTS'), 'w', 'ieee-le');
    replies = fopen(getenv('MALSBENCH_REPLIES'), 'r', 'ieee-le');
    send(requests, 1);
    head = receive(replies, 3);
    problem = struct('dim', head(1), 'max_evals', head(2), 'seed', head(3));
    problem.lower = receive(replies, head(1))';
    problem.upper = receive(replies, head(1))';
    problem.name = getenv('MALSBENCH_NAME');
    problem.evaluate = @(X) evaluate(requests, replies, head(1), X);
    problem.note_groups = @(groups) note_groups(requests, head(1), groups);
end

function note_groups(requests, dim, groups)
    numbers = cell(numel(groups), 1);
    for g = 1:numel(groups)
        variables = double(groups{g}(:));
        if ~all(ismember(variables, 1:dim))
            error('Group %d has a variable that is no whole number from 1 to %d.', g, dim);
        end
        numbers{g} = [numel(variables); variables - 1];
    end
    numbers = vertcat(numbers{:});
    send(requests, [-1; numel(numbers); numbers]);
end

function errors = evaluate(requests, replies, dim, X)
    if iscolumn(X) && numel(X) == dim
        X = X.';
    end
    if size(X, 2) ~= dim || ~isreal(X)
        error('evaluate takes a point of %d real numbers in each row.', dim);
    end
    errors = zeros(0, 1);
    if ~isempty(X)
        send(requests, [size(X, 1); reshape(double(X).', [], 1)]);
        errors = receive(replies, receive(replies, 1));
    end
    if numel(errors) < size(X, 1)
        exit(0);  % the run is over
    end
end

function send(requests, numbers)
    fwrite(requests, numbers, 'double');
    if exist('OCTAVE_VERSION', 'builtin')
        fflush(requests);  % MATLAB flushes each write by itself
    end
end

function numbers = receive(replies, count)
    numbers = zeros(0, 1);
    if count > 0
        numbers = fread(replies, count, 'double');
    end
    if numel(numbers) < count
        error('malsbench has closed the connection.');
    end
end
