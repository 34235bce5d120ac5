function build(library)
%BUILD Compile the toolbox's MEX file, once, in MATLAB or Octave. It needs a C compiler.
%   afx.build() links the library that came with the toolbox, and needs no Rust. In a checkout of
%   the source it has Cargo build that first, which needs Rust and takes some minutes.
%   afx.build(LIBRARY) links the libafx.a (on Windows, the afx.dll) of this path.
%
%   A session that has used the toolbox keeps its old MEX file until it is restarted.
%
%   Example:
%     afx.build();
%
%   See also afx.extract.
package = fileparts(mfilename('fullpath'));
% On Windows a static library links only with the kind of compiler that made it; a DLL, with any.
[home, name] = deal('lib', 'libafx.a');
if ispc()
    [home, name] = deal('bin', 'afx.dll');
end
checkout = fullfile(package, '..', '..', '..');
prefix = fullfile(checkout, '..');
if nargin > 0
    library = afx.internal.to_path(library);
elseif is_file(fullfile(checkout, 'crates', 'af-ffi', 'Cargo.toml'))
    library = fullfile(build_with_cargo(checkout), name);
else
    library = fullfile(prefix, home, name);
end
beside = @(varargin) fullfile(fileparts(library), varargin{:});
header = first_file(fullfile({checkout, prefix, beside('..')}, 'include', 'libafx.h'));
[linked, linked_name, loaded] = deal(library, name, library);
if ispc()
    % The import library: as it is installed, and as Rust names it for MSVC and for MinGW.
    linked = first_file({beside('..', 'lib', 'afx.lib'), beside('afx.dll.lib'), ...
        beside('libafx.dll.a')});
    linked_name = 'afx.lib';
    loaded = first_file({beside(name), beside('..', home, name)});
end
if ~all(cellfun(@is_file, {library, linked, loaded, header}))
    error('afx:build', ['%s, or a file that comes with it, is missing; leave the toolbox in the ' ...
        'folder that it came in, or give the path of that folder''s %s/%s'], library, home, name);
end

% Short names in a folder of their own, since mkoctfile mishandles paths with spaces.
work = tempname();
mkdir(work);
tidy = onCleanup(@() remove_folder(work));
internal = fullfile(package, '+internal');
copyfile(linked, fullfile(work, linked_name));
copyfile(header, work);
% The first gives the MEX file its name.
sources = {'gateway.c', 'convert.c', 'objects.c'};
for file = [sources, {'gateway.h'}]
    copyfile(fullfile(internal, file{1}), work);
end
compile(work, sources, linked_name);
if ispc()
    % Windows looks for it beside the MEX file.
    copyfile(loaded, fullfile(work, name));
    install(work, internal, name);
end
install(work, internal, ['gateway.', mexext()]);
rehash();
fprintf('built %s\n', fullfile(internal, ['gateway.', mexext()]));
end

function found = is_file(file)
found = ~isempty(file) && numel(dir(file)) == 1;
end

function file = first_file(files)
files = [files(cellfun(@is_file, files)), {''}];
file = files{1};
end

function folder = build_with_cargo(checkout)
folder = getenv('CARGO_TARGET_DIR');
if isempty(folder)
    folder = fullfile(checkout, 'target');
end
command = sprintf('cargo build --release --lib --manifest-path "%s" --target-dir "%s"', ...
    fullfile(checkout, 'Cargo.toml'), folder);
remedy = 'install Rust';
if ismac()
    % On Apple silicon MATLAB may be an x86-64 program, as all before R2023b are.
    target = 'aarch64-apple-darwin';
    if startsWith(computer(), {'MACI64', 'x86_64'})
        target = 'x86_64-apple-darwin';
    end
    command = [command, ' --target ', target];
    folder = fullfile(folder, target);
    remedy = ['install Rust and run "rustup target add ', target, '"'];
end
if ~ispc()
    % A program that was started from the desktop lacks rustup's and Homebrew's folders on its path.
    command = ['PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH:/opt/homebrew/opt/rustup/bin:' ...
        '/opt/homebrew/bin:/usr/local/opt/rustup/bin:/usr/local/bin" ', command];
end
if system(command) ~= 0
    error('afx:build', 'Cargo could not build libafx; %s, or use an archive of afx', remedy);
end
folder = fullfile(folder, 'release');
end

function compile(folder, sources, library)
before = cd(folder);
back = onCleanup(@() cd(before));
if ispc()
    [libraries, linker] = deal({}, {});
elseif ismac()
    [libraries, linker] = deal({'-liconv'}, {'-Wl,-dead_strip'});
else
    libraries = {'-lpthread', '-lm', '-ldl'};
    linker = {'-Wl,--gc-sections', '-Wl,--exclude-libs,ALL'};
end
if exist('OCTAVE_VERSION', 'builtin')
    if ispc()
        % mkoctfile does not take a .lib by its name.
        [library, libraries] = deal('-L.', {'-lafx'});
    end
    [text, status] = mkoctfile('--mex', '-R2018a', sources{:}, library, libraries{:}, linker{:});
    if status ~= 0
        error('afx:build', 'mkoctfile failed; on Debian it needs octave-dev\n%s', text);
    end
else
    if ~isempty(linker)
        linker = {strjoin([{'LDFLAGS=$LDFLAGS'}, linker], ' ')};
    end
    mex('-R2018a', linker{:}, sources{:}, library, libraries{:});
end
end

function install(from, to, name)
% Overwriting a loaded file would crash its sessions. Windows will not delete one either, but lets
% it be renamed; a later build then removes it.
target = fullfile(to, name);
if is_file(target)
    [~, unique_name] = fileparts(tempname());
    move(target, [target, '.old-', unique_name]);
end
move(fullfile(from, name), target);
before = warning();
back = onCleanup(@() warning(before));
warning('off', 'all');
delete([target, '.old-*']);
end

function move(from, to)
[is_moved, message] = movefile(from, to);
if ~is_moved
    error('afx:build', 'cannot write %s: %s', to, message);
end
end

function remove_folder(folder)
delete(fullfile(folder, '*'));
rmdir(folder);
end
