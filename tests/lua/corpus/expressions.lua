-- Operators, coercions, number formatting and the order of evaluation.
print(1 + 2 * 3 - 4 / 8, 2 ^ 3 ^ 2, -2 ^ 2, 2 ^ -1, 7 % 3, -7 % 3, 7 % -3, 5.5 % 2, - - 1)
local zero, one, huge = 0, 1, math.huge
print(one / zero, -one / zero, -zero, one % huge ~= one % huge, zero / zero ~= zero / zero, 1 / -zero)
print(1e14, 1e15, 99999999999999, 123456789012345678, 0.1, 1 / 3, 1e-5, 1e100, 2 ^ 53, -1e14 + 1, 100 / 2)
print(0x10, 0XfF, 1E2, .5, 5., 3e-2, 0x7fffffffffffffff)
print("10" + 5, "0x10" * 2, " 3 " - 1, "1e1" / 4, -"2", 10 .. 20, 1.5 .. "", "2" ^ "3", "7" % "4")
print(1 < 2, 2 <= 2, 3 > 4, 4 >= 5, "a" < "b", "a" < "ab", "" < "a", "Z" < "a", "a\0b" < "a\0c", 1 == "1")
print(nil and 1, false or nil, 0 and "zero", nil or false, not nil, not 0, 1 and nil or 3, false and 1 or nil)
print(#"abc", #{1, 2, 3}, #{}, #{n = 1}, #"\0\0", #{1, nil, 3}, #{nil, nil})

local values = {0, 1, -1, 0.5, 0 / 0, huge}
for _, a in ipairs(values) do
  local row = ""
  for _, b in ipairs(values) do
    for _, holds in ipairs({a < b, a <= b, a > b, a >= b, a == b, a ~= b, not (a < b), a < 1, 1 < a, 1 >= a}) do
      row = row .. (holds and "1" or "0")
    end
  end
  print(row)
end

local trace = ""
local function note(name, value)
  trace = trace .. name
  return value
end
local _ = note("a", 1) + note("b", 2) * note("c", 3) .. note("d", "x") < note("e", "z") or note("f")
_ = {note("g"), [note("h", 1)] = note("i"), note("j")}
note("k", {})[note("l", 1)] = note("m")
print(trace)

local a, b, c = 1, 2
print(a, b, c)
a, b, c = b, a
print(a, b, c)
local list, index = {}, 1
index, list[index] = 2, "first"
list[index], index = "second", 3
print(list[1], list[2], index)
a = {a, a}
b = b and a[1] or b
c = (b + 1) * b
c = note("", c)
print(a[2], b, c)
a, b = 1, 2, note("n")
print(trace)

print("\a\b\f\v" == "\7\8\12\11", "\65\066\0671", "\"\'", loadstring([[return "\q"]])(), 'it\
s', [[
first]], [==[a]]b]=]c]==], #[[

]])
--[==[ a long
comment ]==] print("after") --[ not long
print(tonumber("  12  "), tonumber("1e"), tonumber(""), tonumber("0x"), tonumber("1 2"), tonumber("-0x1p4"))
print(tonumber("ff", 16), tonumber("z", 36), tonumber("8", 8), tonumber(" 101 ", 2), tonumber(11, 2), tonumber(nil))
print(tonumber("1\0"), tonumber("inf"), tonumber("12345678901234567890"), tonumber("007"), tonumber({}))
