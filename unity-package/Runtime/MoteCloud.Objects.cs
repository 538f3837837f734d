using System;
using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    // Objects and breaking: calls that start with a search.
    public sealed partial class MoteCloud
    {
        /// <summary>Kept until they end, so that a job is freed even if nobody asks how it went.</summary>
        static readonly List<MoteJob> requests = new List<MoteJob>();

        /// <summary>Why the last search for an object that was waited for found none. Empty if it found one.</summary>
        public string NoObjectReason { get; private set; } = "";

        /// <summary>
        /// Cuts out the object at a place, and fills in the floor and wall that it hid. On the ground or a
        /// wall it returns null, and NoObjectReason says why. It may read the disk.
        /// </summary>
        public MoteCloud CutObject(Vector3 position) => FirstPiece(StartCutObject(position));

        /// <summary>As CutObject, in the background. GetPieces gives the job's piece.</summary>
        public MoteJob StartCutObject(Vector3 position) => StartRequest(Requests.Of(MoteRequestKind.CutAndMend), MoteRegion.Object(position));

        /// <summary>Starts to look for the object at a place, and changes nothing. GetPositions gives places all over it.</summary>
        public MoteJob FindObject(Vector3 position) => StartRequest(Requests.Of(MoteRequestKind.Find), MoteRegion.Object(position));

        /// <summary>
        /// Starts to break a region into 1 to 1024 irregular pieces with closed faces, as one undo step.
        /// Each gets a rigid body. A `density` of 0 leaves their masses alone.
        /// </summary>
        public MoteJob Shatter(MoteRegion region, int count, float density = 0, long seed = 0)
        {
            MoteRequest request = WithBodies(MoteRequestKind.Shatter, density);
            request.count = (uint)Math.Max(count, 0);
            request.seed = (ulong)seed;
            return StartRequest(request, region);
        }

        /// <summary>Starts to find the parts that the latest erasures and cuts have left without support. Each becomes a piece with a rigid body.</summary>
        public MoteJob DetachLooseParts(float density = 0) => StartRequest(WithBodies(MoteRequestKind.DetachLooseParts, density), MoteRegion.Everything);

        /// <summary>Adds the points within a distance of the selection to it, and returns how many.</summary>
        public long GrowSelection(float distance) => Edit(MoteAction.Select, MoteRegion.Near(MoteRegionKind.NearSelected, distance));

        /// <summary>Takes the points within a distance of an unselected one out of the selection, and returns how many.</summary>
        public long ShrinkSelection(float distance) => Edit(MoteAction.Deselect, MoteRegion.Near(MoteRegionKind.NearUnselected, distance));

        /// <summary>Waits for a job, and gives the pieces that it made. It throws if the job failed.</summary>
        public static List<MoteCloud> GetPieces(MoteJob job)
        {
            var handles = new List<MoteCloudHandle>(job.Wait().Outcome.Pieces);
            Events.Follow();
            return handles.ConvertAll(MoteRuntime.Find).FindAll(piece => piece != null);
        }

        /// <summary>Waits for a job, and gives places spread over the object that it found.</summary>
        public static Vector3[] GetPositions(MoteJob job) => Array.ConvertAll(job.Wait().Outcome.Places, place => place.ToUnity());

        internal static void PollRequests() => requests.RemoveAll(job => job.IsFinished);

        static MoteRequest WithBodies(MoteRequestKind kind, float density)
        {
            MoteRequest request = Requests.Of(kind);
            request.gives_bodies = 1;
            request.density = density;
            return request;
        }

        MoteJob StartRequest(MoteRequest request, MoteRegion region)
        {
            MoteJob job = Requests.Start(Ready(), request, region.ToNative(), region.Corners);
            requests.Add(job);
            return job;
        }

        MoteJob StartEdit(MoteBrush brush, MoteRegion region)
        {
            MoteRequest request = Requests.Of(MoteRequestKind.Edit);
            request.action = brush.action;
            request.color = brush.color;
            request.softness = brush.softness;
            return StartRequest(request, region);
        }

        Outcome Finish(MoteJob job)
        {
            NoObjectReason = job.Wait().NoObjectReason;
            Events.Follow();
            return job.Outcome;
        }

        MoteCloud FirstPiece(MoteJob job) => Finish(job).Pieces.Length > 0 ? MoteRuntime.Find(job.Outcome.Pieces[0]) : null;

        MoteCloud SearchAndCapture(MoteRequestKind kind, MoteRegion region) => FirstPiece(StartRequest(Requests.Of(kind), region));
    }
}
