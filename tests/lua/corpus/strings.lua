local function try(...) print(pcall(...)) end
local text = "hello world"
for _, range in ipairs({{1, 5}, {-5, -1}, {0, 0}, {3, 100}, {-100, 2}, {5, 2}, {12, 12}, {2.9, 4.9}}) do
  print(text:sub(range[1], range[2]), text:byte(range[1], range[2]))
end
print(text:upper(), ("MiXed\200"):lower():byte(-1), text:reverse(), text:len(), ("ab"):rep(3), ("x"):rep(-1), string.char())
print(string.char(72, 105), string.len(123), ("abc"):byte(), ("abc"):byte(10), #("abc"):rep(1000), (1 .. ("x"):rep(300) .. 2):sub(-3))

print(("%d %5d %-5d| %05d %+d %i %x %X %#o %u %c"):format(1, 2, 3, 4, 5, 6.9, 255, 255, 8, 3, 65))
print(("%f %.2f %10.3f %e %.1E %g %g %G %5.1g %%"):format(1, 2.345, 3, 12345.678, 0.00012, 1e20, 0.1, 1e-10, 123))
print(("%s %10s %-10s| %.2s %s %d %d %x"):format("a", "right", "left", "cut", 1.5, "12", 2 ^ 53, -1))
print(("%q"):format('a "b" \\ \n \r \0 \1'), #("%s"):format(("y"):rep(200)), #("%s|%c"):format("a\0b", 0), #("%99.99f"):format(1e308))
for _, format in ipairs({"%", "%y", "%100d", "%.100f", "%------d", "%d %d", "%s"}) do try(string.format, format, format == "%s" and {} or 1) end

local subjects = {"", "hello world", "  key = value  ", "f(a(b)c)d", "2024-01-15", "a.b-c]d^e", "THE (quick) fox", "aaab", "x\0y"}
local patterns = {
  "", "o", "l+", "l*", "l-o", "^h", "d$", "^$", ".", "o w", "(o)(r)", "()ll()", "%a+", "%A+", "%d+", "%s*(%S+)%s*=%s*(%S+)",
  "^%s*(.-)%s*$", "%b()", "(%d+)-(%d+)-(%d+)", "[%.%-]", "[]]", "[^]]+", "[a-c]+", "[^%s]+", "[b-]", "[%a-z]", "%f[%w]%w+",
  "%f[%W]", "(a)%1", "((a)(a))", "a?a?b", "a-b", "%u%u", "%l%p", "%x+", "%c", "%z", "%^", "a$b", "d^", "*", "(.)(.-)%1",
  "(", ")", "%", "[a", "[", "%b", "%f", "%1", "(a", "%0", "[^", "[%",
}
for _, pattern in ipairs(patterns) do
  local line = {}
  local function add(...) for i = 1, select("#", ...) do line[#line + 1] = tostring((select(i, ...))) end end
  for _, subject in ipairs(subjects) do
    add(pcall(string.find, subject, pattern))
    add(pcall(string.match, subject, pattern, -3))
    add(pcall(string.gsub, subject, pattern, "<%0%1>"))
    add(pcall(function() for a, b in subject:gmatch(pattern) do add(a, b) end end))
  end
  print(pattern, (table.concat(line, "|"):gsub("%z", "0")))
end
print(text:find("o", 6), text:find(".", 1, true), text:find("", 100), text:find("l", -2), ("a+b"):find("+", 1, true))
print(text:gsub("o", {o = "0"}), text:gsub("%w+", {hello = false, world = 1}), text:gsub("l", "L", 2), text:gsub("", "-", 0))
print(text:gsub("(%w+) (%w+)", function(a, b) return b:gsub(".", "%0%0") .. " " .. a end), text:gsub("o", "%%%a"), text:gsub("o", 1))
try(string.gsub, text, "o", "%2")
try(string.gsub, text, "o", function() return {} end)
try(string.gsub, text, "o")
try(string.match, text, ("("):rep(33) .. (")"):rep(33))
print(#("a"):rep(20000):match(".-$"), #("ab"):rep(5000):gsub("a", "xyz"))
