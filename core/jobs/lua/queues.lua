-- Celery's queues. A message is pushed in the same step that changes the record, so no process can die
-- between the two. Messages enter on the left and leave on the right.

local BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'

local function base64(bytes)
  local function digit(value)
    local place = value % 64 - value % 1 + 1
    return BASE64:sub(place, place)
  end
  return (bytes:gsub('..?.?', function(group)
    local first, second, third = group:byte(1, 3)
    local bits = first * 65536 + (second or 0) * 256 + (third or 0)
    return digit(bits / 262144) .. digit(bits / 4096) .. (second and digit(bits / 64) or '=')
      .. (third and digit(bits) or '=')
  end))
end

-- Version 2 of Celery's message protocol, in kombu's envelope. `job` and `sent` are headers of our own.
local MESSAGE = '{"body":"%s","content-type":"application/x-msgpack","content-encoding":"binary",'
  .. '"headers":{"lang":"py","task":"%s","id":"%s","job":"%s","sent":%.3f},'
  .. '"properties":{"body_encoding":"base64","delivery_tag":"%s",'
  .. '"delivery_info":{"exchange":"","routing_key":"%s"}}}'

local function message(job, index, queue, sent)
  -- msgpack for [[job, index], {}, {}]; cmsgpack would write the empty maps as arrays.
  local body = '\147' .. cmsgpack.pack({job.id, index}) .. '\128\128'
  local id = ('%s-%s-%d-%.3f-%d'):format(job.id, job.stage, index, sent, job.recoveries)
  return MESSAGE:format(base64(body), TASK_PREFIX .. job.stage, id, job.id, sent, id, queue)
end

-- Queue a task of the job's stage. A job that has begun does not line up behind new ones again.
local function send(job, index)
  local queue = job.stage == 'allocate' and job.state == 'running' and AHEAD or job.stage
  redis.call('LPUSH', key('queue', queue), message(job, index, queue, now))
  update(job, {touched = now, missed = false})
end

local function first_message(job)
  return message(job, 0, 'allocate', job.touched)
end

local function next_in_line(queue)
  local raw = redis.call('LINDEX', key('queue', queue), -1)
  if not raw then return nil end
  local readable, headers = pcall(function()
    local found = cjson.decode(raw).headers
    return {sent = found.sent + 0, job = found.job .. ''}
  end)
  return readable and headers or {sent = now, job = ''}
end

local function queues_of(stage)
  return stage == 'allocate' and {AHEAD, stage} or {stage}
end

-- Queues keep their order, so whatever was sent before this time has left the stage's queues.
local function oldest_waiting(stage)
  local oldest = math.huge
  for _, queue in ipairs(queues_of(stage)) do
    local first = next_in_line(queue)
    if first then oldest = math.min(oldest, first.sent) end
  end
  return oldest
end
