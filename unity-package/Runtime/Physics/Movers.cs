using System.Collections.Generic;
using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>The game's rigidbodies and characters, which must not fall through a scan.</summary>
    internal static class Movers
    {
        /// <summary>Unity announces no new body, and a search is slow. One falls 5 cm in this time.</summary>
        const double SecondsBetweenSearches = 0.1;

        static readonly List<Component> found = new List<Component>();
        static MoteMover[] described = new MoteMover[0];
        static double steppedAt = -1, searchedAt = double.NegativeInfinity;

        public static void SearchSoon() => searchedAt = double.NegativeInfinity;

        /// <summary>Any body's FixedUpdate may call this. The first in each step does the work.</summary>
        public static void StepOnce()
        {
            if (steppedAt == Time.fixedTimeAsDouble)
                return;
            steppedAt = Time.fixedTimeAsDouble;
            MoteStaticBody.Enabled.ForEach(body => body.Tell());
            int count = MoteRuntime.Life.NeedsMovers() ? Describe() : 0;
            MoteRuntime.Life.Step(described, count, Time.fixedDeltaTime);
            Events.Take(0);
        }

        public static void PutBack(Component mover, Vector3 position, Vector3 velocity)
        {
            mover.transform.position = position;
            var body = mover as Rigidbody;
            if (body == null)
            {
                // A character moves on from where physics last saw it.
                Physics.SyncTransforms();
                return;
            }
            body.position = position;
            SetVelocity(body, velocity);
        }

#if UNITY_6000_0_OR_NEWER
        public static void SetVelocity(Rigidbody body, Vector3 velocity) => body.linearVelocity = velocity;
#else
        public static void SetVelocity(Rigidbody body, Vector3 velocity) => body.velocity = velocity;
#endif

        static int Describe()
        {
            if (steppedAt < searchedAt || steppedAt - searchedAt >= SecondsBetweenSearches)
                Search();
            int count = 0;
            foreach (Component mover in found)
            {
                var body = mover as Rigidbody;
                if (mover == null || body != null && body.isKinematic)
                    continue;
                described[count++] = new MoteMover
                {
                    key = Keys.Of(mover),
                    position = (body != null ? body.position : mover.transform.position).ToNative(),
                    velocity = body != null ? body.GetPointVelocity(body.worldCenterOfMass).ToNative() : default(MoteVec3),
                };
            }
            return count;
        }

        static void Search()
        {
            searchedAt = steppedAt;
            found.Clear();
            found.AddRange(FindAll<Rigidbody>());
            found.AddRange(FindAll<CharacterController>());
            if (described.Length < found.Count)
                described = new MoteMover[2 * found.Count];
        }

#if UNITY_6000_4_OR_NEWER
        static T[] FindAll<T>() where T : Object => Object.FindObjectsByType<T>();
#else
        static T[] FindAll<T>() where T : Object => Object.FindObjectsByType<T>(FindObjectsSortMode.None);
#endif
    }
}
