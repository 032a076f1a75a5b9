-- A value costs a script six times its size, so large ones are written before `submit`, by plain commands.
-- They expire unless a job or a revision comes to own them.

local function has_matrix(matrix)
  return redis.call('HLEN', key('matrix', matrix.digest)) == matrix.blocks + 1
end

-- Gives the digests of the matrices, and of the parts, that have yet to be written.
function commands.hold_upload(args)
  local missing, missing_parts = {}, {}
  for _, matrix in ipairs(args.matrices) do
    redis.call('HSET', key('matrix', matrix.digest), 'places', matrix.places)
    hold('matrix', matrix.digest, args.upload, now + args.seconds)
    if not has_matrix(matrix) then table.insert(missing, matrix.digest) end
  end
  for _, digest in ipairs(args.parts) do
    hold('part', digest, args.upload, now + args.seconds)
    if redis.call('EXISTS', key('part', digest)) == 0 then table.insert(missing_parts, digest) end
  end
  return {missing, missing_parts}
end

function commands.end_upload(args)
  for _, matrix in ipairs(args.matrices) do hold('matrix', matrix.digest, args.upload, nil) end
  for _, digest in ipairs(args.parts) do hold('part', digest, args.upload, nil) end
  redis.call('UNLINK', key('attached', args.upload))
  for _, id in ipairs(args.jobs) do
    if redis.call('EXISTS', key('job', id)) == 0 then redis.call('UNLINK', key('job', id, 'instance')) end
  end
end

-- A failover, or a restart, can come between the upload and its `submit`.
local function is_uploaded(entry)
  for _, matrix in ipairs(entry.matrices) do
    if not has_matrix(matrix) then return false end
  end
  return entry.instance or redis.call('EXISTS', key('job', entry.id, 'instance')) == 1
end
