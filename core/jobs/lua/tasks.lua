-- How tasks take, do and give back their work. A stage has `tasks` tasks, named "<stage>:<index>", of which
-- `left` have no output yet. Only the holder of a task's lease may write for it.

local FANS_OUT_TO = {allocate = 'tour', assemble = 'search'}
local FOLLOWED_BY = {allocate = 'assemble', tour = 'assemble', assemble = 'finish', search = 'finish'}
local CHORD_OF_BODY = {assemble = 'tour', finish = 'search'}
local LONGEST_HANDOVER = 0.02

local function task_name(stage, index)
  return stage .. ':' .. index
end

local function read_lease(job, task)
  local packed = redis.call('HGET', key('job', job.id, 'leases'), task)
  return packed and cmsgpack.unpack(packed)
end

local function leases_of(job)
  local leases = redis.call('HVALS', key('job', job.id, 'leases'))
  for index, packed in ipairs(leases) do leases[index] = cmsgpack.unpack(packed) end
  return leases
end

local function write_lease(job, lease)
  local task = task_name(lease.stage, lease.index)
  redis.call('HSET', key('job', job.id, 'leases'), task, cmsgpack.pack(lease))
end

local function remove_lease(job, lease)
  redis.call('HDEL', key('job', job.id, 'leases'), task_name(lease.stage, lease.index))
end

local function has_output(job, task)
  return redis.call('HEXISTS', key('job', job.id, 'work'), task) == 1
end

-- The job's clock runs while any of its tasks does, so waiting and dead workers cost it nothing.
local function tick(job, at_most)
  local passed = math.max(0, math.min(now - (job.ticked or now), at_most or math.huge))
  update(job, {spent = job.spent + passed, ticked = now, touched = now, missed = false})
end

-- The job and the caller's lease on it, unless the lease was taken away or the job has ended.
local function held(args)
  local job = find_job(args.job)
  local lease = job and read_lease(job, task_name(args.stage, args.index))
  if not lease or lease.holder ~= args.holder then return nil end
  tick(job)
  return job, lease
end

local function record_duration(job)
  local seconds = job.spent - job.stage_began
  local bucket = 'more'
  for index = #DURATION_BOUNDS, 1, -1 do
    if seconds <= DURATION_BOUNDS[index] then bucket = tostring(DURATION_BOUNDS[index]) end
  end
  redis.call('HINCRBY', key('metrics'), job.stage .. ':' .. bucket, 1)
  redis.call('HINCRBYFLOAT', key('metrics'), job.stage .. ':seconds', seconds)
end

-- Store a task's output. After the stage's last, go on: to a chord of `fan_out` tasks, which the caller
-- sends, or else to the next single task.
local function settle(job, index, output, fan_out)
  redis.call('HSET', key('job', job.id, 'work'), task_name(job.stage, index), output)
  update(job, {left = job.left - 1})
  if job.left > 0 then return end
  record_duration(job)
  if job.stage == 'finish' then return end_job(job, 'done') end
  local chord_will_follow = fan_out > 0 or not (FANS_OUT_TO[job.stage] or job.chord_broken)
  local stage = (fan_out > 0 and FANS_OUT_TO or FOLLOWED_BY)[job.stage]
  local tasks = math.max(fan_out, 1)
  update(job, {stage = stage, tasks = tasks, left = tasks, stage_began = job.spent, chord_broken = false})
  if not chord_will_follow then send(job, 0) end
end

local function beats(rank, other)
  for position = 1, math.max(#rank, #other) do
    local own, others = rank[position] or math.huge, other[position] or math.huge
    if own ~= others then return own < others end
  end
  return false
end

-- A worker of the first release stores a plan without its rank, and leaves the one before in place.
local function rank_of(job)
  local kept = job.rank and cmsgpack.unpack(job.rank)
  if kept and kept.cost == job.cost and kept.unserved == job.unserved then return kept.rank end
  return {tonumber(job.unserved), tonumber(job.cost)}
end

local function keep_plan(job, plan, also_if_equal)
  local best = job.cost and rank_of(job)
  if best and not (beats(plan.rank, best) or also_if_equal and not beats(best, plan.rank)) then return end
  redis.call('SET', key('job', job.id, 'plan'), plan.packed)
  local rank = cmsgpack.pack({rank = plan.rank, cost = plan.cost, unserved = plan.unserved})
  update(job, {cost = plan.cost, unserved = plan.unserved, rank = rank})
end

function commands.claim(args)
  local job = find_job(args.job)
  if not job or not UNFINISHED[job.state] then return nil end
  if job.stage ~= args.stage then
    -- A chord fires early when it has counted a copy of a task that still runs. It will not fire again.
    if CHORD_OF_BODY[args.stage] == job.stage then update(job, {chord_broken = 1}) end
    return nil
  end
  local task = task_name(args.stage, args.index)
  local lease = read_lease(job, task)
  if args.index >= tonumber(job.tasks) or has_output(job, task) then return nil end
  if lease and lease.holder ~= args.holder then return nil end
  if job.state == 'queued' then
    set_state(job, 'running', now)
    update(job, {started = job.started or now})
  end
  local others_run = redis.call('EXISTS', key('job', job.id, 'leases')) == 1
  tick(job, others_run and settings.renewal or LONGEST_HANDOVER)
  write_lease(job, {
    stage = args.stage, index = args.index, holder = args.holder, since = now, expires = now + settings.lease,
    time_limit = job.time_limit,
  })
  local request = args.stage == 'tour'
    and redis.call('HGET', key('job', job.id, 'work'), 'request:' .. args.index)
  return {
    job.options, tostring(job.spent), job.stage_began, job.iterations or '0', job.error or false, request,
  }
end

-- Whether much shorter work has waited a turn for a worker like the caller. If that is a new job, it is
-- moved to where it comes before the search that gives way.
local function shorter_work_waits(queues, seconds_left)
  for _, queue in ipairs(queues) do
    local first = next_in_line(queue)
    if first and now - first.sent >= settings.turn then
      if queue ~= 'allocate' and queue ~= 'search' then return true end
      local time_limit = redis.call('HGET', key('job', first.job), 'time_limit')
      if (tonumber(time_limit) or 0) <= seconds_left / 2 then
        if queue == 'allocate' and redis.call('LLEN', key('queue', AHEAD)) == 0 then
          redis.call('LMOVE', key('queue', queue), key('queue', AHEAD), 'RIGHT', 'LEFT')
        end
        return true
      end
    end
  end
  return false
end

function commands.renew(args)
  local job, lease = held(args)
  if not job then return 'lost' end
  lease.expires, lease.timed = now + settings.lease, args.queues and true
  write_lease(job, lease)
  -- A search that is sent again takes up the time that the job has left by then.
  if args.queues and lease.time_limit ~= job.time_limit then return 'give_way' end
  if args.queues and now - lease.since >= settings.turn then
    if shorter_work_waits(args.queues, job.time_limit - job.spent) then return 'give_way' end
  end
  return 'go_on'
end

function commands.publish(args)
  local job = held(args)
  if job then keep_plan(job, args.plan) end
end

function commands.better_plan(args)
  local job = find_job(args.job)
  return job and job.cost and beats(rank_of(job), args.rank) and redis.call('GET', key('job', job.id, 'plan'))
end

-- A job's timed searches end together, so one that has long been silent by then would only hold the job up.
-- One that lives gets its whole lease back by renewing it.
local function shorten_timed_leases(job)
  for _, lease in ipairs(leases_of(job)) do
    if lease.timed then
      local soon = math.max(lease.expires - 0.75 * settings.lease, now + 2 * settings.renewal)
      lease.expires, lease.timed = math.min(lease.expires, soon), nil -- once for each renewal
      write_lease(job, lease)
    end
  end
end

-- With a chord to send, the lease lasts until `release`, which covers a worker that dies in between.
function commands.complete(args)
  local job, lease = held(args)
  if not job then return 0 end
  if job.stage ~= args.stage then return 1 end -- a repeat, after its answer was lost
  if args.fan_out == 0 then remove_lease(job, lease) end
  if args.stage == 'search' then shorten_timed_leases(job) end
  if args.plan then keep_plan(job, args.plan, args.stage == 'finish') end
  for position, request in ipairs(args.requests) do
    redis.call('HSET', key('job', job.id, 'work'), 'request:' .. (position - 1), request)
  end
  settle(job, args.index, args.output, args.fan_out)
  return 1
end

function commands.release(args)
  local job, lease = held(args)
  if job then remove_lease(job, lease) end
end

function commands.reject_input(args)
  local job = held(args)
  if not job then return end
  update(job, {error = args.cause, bad_input = 1})
  end_job(job, 'failed')
end

function commands.outputs(args)
  local job = get_job(args.job)
  local outputs = {}
  repeat
    local output = redis.call('HGET', key('job', job.id, 'work'), task_name(args.stage, #outputs))
    outputs[#outputs + 1] = output or nil
  until not output
  return outputs
end
