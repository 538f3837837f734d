using System.Collections.Generic;
using UnityEngine;

namespace Mote
{
    /// <summary>The lifecycle's key for each component that it knows. Any thread may find one.</summary>
    internal static class Keys
    {
        static readonly Dictionary<Component, ulong> keys = new Dictionary<Component, ulong>();
        static readonly Dictionary<ulong, Component> components = new Dictionary<ulong, Component>();
        static readonly List<Component> destroyed = new List<Component>();
        static ulong last;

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
