/** The Lua functions that do what Node-RED does by itself. */

export const FLOW_HELPERS: Readonly<Record<string, string>> = {
  flow_text: `function flow_text(value)
  if math.type(value) == "float" then return string.format("%.15g", value + 0) end
  return value == nil and "" or tostring(value)
end`,

  flow_truth: `function flow_truth(value)
  if type(value) == "table" then return next(value) ~= nil end
  return value ~= nil and value ~= false and value ~= 0 and value ~= ""
end`,

  flow_reply: `function flow_reply(socket, seconds, delimiter)
  local text = ""
  repeat
    local _, data = TCPRead(socket, seconds, "string")
    if type(data) == "table" then data = data.buf end
    if data == nil or data == "" then error("No whole reply came within " .. seconds .. " s.", 2) end
    text = text .. data
    local at = delimiter == "" and #text + 1 or string.find(text, delimiter, 1, true)
    if at then return string.sub(text, 1, at - 1) end
  until false
end`,

  flow_pose: `function flow_pose(text, separator)
  local pose, size = {}, 0
  for field in string.gmatch(text .. separator, "(.-)" .. separator) do
    local number = tonumber(field)
    if not number or #pose >= 3 and math.abs(number) > 360 then error("This is no point: " .. text, 2) end
    pose[#pose + 1], size = number, size + math.abs(number)
  end
  if #pose ~= 6 or size == 0 then error("This is no point: " .. text, 2) end
  return pose
end`,
};
