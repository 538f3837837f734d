using System.Collections.Generic;
using UnityEngine;

namespace Mote
{
    /// <summary>The lifecycle's key for each component that it knows. Any thread may find one.</summary>
    internal static class Keys
    {
        static readonly Dictionary<Component, ulong> keys = new Dictionary<Component, ulong>(new SameObject());
        static readonly Dictionary<ulong, Component> components = new Dictionary<ulong, Component>();
        static readonly List<Component> destroyed = new List<Component>();
        static ulong last;

        /// <summary>Unity's own equality takes a component that undo or Play mode has made again for the one that was destroyed.</summary>
        sealed class SameObject : IEqualityComparer<Component>
        {
            public bool Equals(Component first, Component second) => ReferenceEquals(first, second);

            public int GetHashCode(Component component) => System.Runtime.CompilerServices.RuntimeHelpers.GetHashCode(component);
        }

        public static ulong Of(Component component)
        {
            ulong key;
            if (keys.TryGetValue(component, out key))
                return key;
            keys.Add(component, ++last);
            lock (components)
                components.Add(last, component);
            return last;
        }

        public static T Find<T>(ulong key) where T : Component
        {
            Component component;
            lock (components)
                return components.TryGetValue(key, out component) ? component as T : null;
        }

        /// <summary>Has the lifecycle forget a component.</summary>
        public static void Free(Component component)
        {
            ulong key;
            if (!keys.TryGetValue(component, out key))
                return;
            keys.Remove(component);
            lock (components)
                components.Remove(key);
            if (MoteRuntime.IsRunning)
                MoteRuntime.Life.Free(key);
        }

        /// <summary>An object that was never active gets no OnDestroy, and nor does Mote hear of the game's own.</summary>
        public static void FreeDestroyed()
        {
            foreach (KeyValuePair<Component, ulong> entry in keys)
            {
                if (entry.Key == null)
                    destroyed.Add(entry.Key);
            }
            destroyed.ForEach(Free);
            destroyed.Clear();
        }
    }
}
