function name = computer()
name = getenv('PRETEND_COMPUTER');
end
