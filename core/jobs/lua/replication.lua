-- What a caller must know to make sure that an answer will outlive a failover. connection.py does the waiting.

-- Answers to these are promises. So is any status of a finished job, until it has been confirmed once.
local PROMISES = {submit = true, cancel = true, retry = true, delete = true, hold_upload = true, ping = true}

-- How many replicas are online, and how many there were lately: one that is missing may have been promoted.
local function count_replicas()
  local info = redis.pcall('INFO', 'replication')
  if type(info) ~= 'string' then return 0, 0 end -- this user may not ask
  if info:find('connected_slaves:0', 1, true) and redis.call('EXISTS', key('replicas')) == 0 then return 0, 0 end
  local _, online = info:gsub('state=online', '')
  local master, known = info:match('master_replid:(%x+)'), as_table(redis.call('HGETALL', key('replicas')))
  local lately = known.master == master and tonumber(known.count) or 0
  if online < lately then
    redis.call('HSETNX', key('replicas'), 'missed', now)
    if now - (known.missed or now) < settings.replica_grace then return online, lately end
  end
  if online ~= lately or known.missed then
    redis.call('DEL', key('replicas'))
    if online > 0 then redis.call('HSET', key('replicas'), 'master', master, 'count', online) end
  end
  return online, online
end

local function confirmation_for(command)
  if not PROMISES[command] and #unconfirmed == 0 then return false end
  local online, lately = count_replicas()
  if lately == 0 and not settings.replicated then return false end
  -- WAIT covers only what came before the caller's own last write.
  redis.call('INCR', key('confirmations'))
  return {online, lately, unconfirmed}
end

-- Wherever this mark arrives, the job's end has arrived on every replica. `retry` gives a job another end.
function commands.confirm(args)
  for _, ending in ipairs(args.endings) do
    if redis.call('HGET', key('job', ending[1]), 'finished') == ending[2] then
      redis.call('HSET', key('job', ending[1]), 'confirmed', ending[2])
    end
  end
end

function commands.ping() end
